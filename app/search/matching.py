"""Turning a parsed search text, a box or a period into a Tantivy query."""

import math

from tantivy import FieldType, Occur, Query

from app.search import extents, words
from app.search.extents import BAND, OPEN, Extent, Kind
from app.search.folder import View
from app.search.schema import SCHEMA, TEXTS, all_of, any_of, term
from app.search.syntax import Node, Term

_TITLE_WEIGHT, _KEYWORD_WEIGHT = 1.5, 0.5
_OWN_DOI_SCORE = 1000.0


def text(view: View, node: Node | None) -> Query:
    """What matches the parsed text. A text without words matches nothing."""
    if node is None:
        return Query.empty_query()
    if isinstance(node, Term):
        return _ranked(view, node)
    if node.needs == "any":
        return any_of(*(text(view, part) for part in node.parts))
    parts = node.parts if node.needs == "all" else (node,)
    excluded = [each for part in parts if not isinstance(part, Term) and part.needs == "none" for each in part.parts]
    required = [part for part in parts if isinstance(part, Term) or part.needs != "none"]
    found = all_of(*(text(view, part) for part in required), without=tuple(text(view, each) for each in excluded))
    plain = [each for each in required if isinstance(each, Term) and not (each.field or each.prefix)]
    if len(plain) < 2:
        return found
    # Words that stand in a title as they were typed.
    return _preferring(found, _in_a_row(view, "title", tuple(word for each in plain for word in each.words)))


def overlapping(view: View, kind: Kind, wanted: list[Extent]) -> Query:
    """The works with a box, or period, that touches one of the wanted."""
    bands = [band for band in range(extents.BANDS) if f"{kind.name}{band}" in _terms(view, "mark")]
    return any_of(*(_in_band(kind, band, extent) for band in bands for extent in wanted))


def _in_band(kind: Kind, band: int, extent: Extent) -> Query:
    def between(field: str, low: int, high: int) -> Query:
        return Query.range_query(SCHEMA, field, FieldType.Integer, band * BAND + low, band * BAND + high)

    conditions = [term("mark", f"{kind.name}{band}")]
    for (low_field, high_field), (low, high) in zip(kind.axes, extent, strict=True):
        conditions += [between(low_field, -OPEN, high), between(high_field, low, OPEN)]
    return all_of(*conditions)


def _ranked(view: View, wanted: Term) -> Query:
    if wanted.field == "doi":
        return _doi(wanted)
    found = _within(view, wanted.field, wanted)
    if wanted.field:
        return found
    weights = {"title": _TITLE_WEIGHT, "keyword": _KEYWORD_WEIGHT}
    better = [Query.boost_query(_within(view, field, wanted), weight) for field, weight in weights.items()]
    if wanted.words[0] == "10" and "/" in wanted.text:
        better.append(Query.const_score_query(_doi(wanted), _OWN_DOI_SCORE))
    return _preferring(found, *better)


def _preferring(required: Query, *better: Query) -> Query:
    return Query.boolean_query([(Occur.Must, required), *((Occur.Should, each) for each in better)])


def _within(view: View, field: str | None, wanted: Term) -> Query:
    if not wanted.prefix:
        return _in_a_row(view, field, wanted.words)
    *whole, last = wanted.words
    if whole and not TEXTS[field].stems:
        return Query.phrase_prefix_query(SCHEMA, TEXTS[field].words, list(wanted.words))
    beginning = _beginning_with(TEXTS[field].words, last)
    return all_of(_in_a_row(view, field, tuple(whole)), beginning) if whole else beginning


def _in_a_row(view: View, field: str | None, wanted: tuple[str, ...]) -> Query:
    stems, whole_words = TEXTS[field]
    if not stems:
        return _phrase(whole_words, wanted)
    languages = {words.ENGLISH, *_terms(view, "stemmer")}
    spellings = sorted({tuple(words.stem(word, language) for word in wanted) for language in languages})
    if len(spellings) == 1:
        return _phrase(stems, spellings[0])
    counts = {each: [view.searcher.doc_freq(stems, stem) for stem in each] for each in spellings}
    counts = {each: found for each, found in counts.items() if all(found)}
    # A word is no rarer for being in a rare language, so each stem weighs what all of them together would.
    together = _rarity(view, [sum(each) for each in zip(*counts.values(), strict=True)])
    weighted = [Query.boost_query(_phrase(stems, each), together / _rarity(view, n)) for each, n in counts.items()]
    return weighted[0] if len(weighted) == 1 else Query.disjunction_max_query(weighted)


def _rarity(view: View, counts: list[int]) -> float:
    """BM25's inverse document frequency, summed over words."""
    total = view.searcher.num_docs
    return sum(math.log(1 + (max(total - count, 0) + 0.5) / (count + 0.5)) for count in counts)


def _phrase(field: str, wanted: tuple[str, ...]) -> Query:
    if len(wanted) == 1:
        return Query.term_query(SCHEMA, field, wanted[0], "freq")
    return Query.phrase_query(SCHEMA, field, list(wanted))


def _doi(wanted: Term) -> Query:
    """A DOI's part before the slash stands for all that its owner has registered."""
    doi = wanted.text.lower().encode(errors="replace").decode()
    if wanted.prefix or "/" not in doi.rstrip("/"):
        return _beginning_with("doi", doi if wanted.prefix else f"{doi.rstrip('/')}/")
    return any_of(*(term("doi", each) for each in {doi, doi.rstrip(".,;")}))


def _beginning_with(field: str, start: str) -> Query:
    # The automaton of a pattern has room for a few hundred bytes, and no two words share so long a beginning.
    pattern = "".join(f"\\x{{{ord(each):x}}}" for each in start[:100])
    return Query.regex_query(SCHEMA, field, f"{pattern}.*")


def _terms(view: View, field: str) -> set[str]:
    if (found := view.remembered.get(field)) is None:
        found = view.remembered[field] = {each for each, _ in view.searcher.terms_with_prefix(field, "")}
    return found
