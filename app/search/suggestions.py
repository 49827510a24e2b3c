"""Suggesting the search that a visitor who misspelt a word may have meant."""

from dataclasses import replace

from tantivy import Query

from app.catalog import records
from app.search import counting, matching, schema, syntax, texts, words
from app.search.folder import View
from app.search.request import Search
from app.search.syntax import Group, Term
from app.store.transaction import Reader

_SHORTEST, _LONGEST, _TWO_SLIPS_FROM = 4, 40, 8
_MAX_CORRECTED = 4
# Tantivy gives the works that have a similar word, not the word, so it is read from so many of them.
_SAMPLE = 20


def suggest(db: Reader, view: View, search: Search, total: int) -> str | None:
    """The text with each word that no public dataset has replaced by a similar one, if that finds more."""
    if total and not _has_alternatives(search.parsed):
        return None
    terms = (each for each in syntax.terms(search.parsed) if not each.prefix and each.field != "doi")
    unknown = [(term, word) for term in terms for word in term.words if _is_unknown(view, term, word)]
    better = {word: found for term, word in unknown[:_MAX_CORRECTED] if (found := _nearest(db, view, term, word))}
    text = search.text
    for start, end in sorted({term.span for term, word in unknown if word in better}, reverse=True):
        corrected = words.WORD.sub(lambda typed: better.get(words.fold(typed[0]), typed[0]), text[start:end])
        text = text[:start] + corrected + text[end:]
    if text == search.text or len(text) > syntax.MAX_TEXT:
        return None
    return text if counting.matches(view.searcher, replace(search, text=text).query(db.hub, view)) > total else None


def _has_alternatives(node: syntax.Node | None) -> bool:
    return isinstance(node, Group) and (node.needs == "any" or any(map(_has_alternatives, node.parts)))


def _is_unknown(view: View, term: Term, word: str) -> bool:
    if not (word.isalpha() and _SHORTEST <= len(word) <= _LONGEST):
        return False
    return not counting.matches(view.searcher, matching.text(view, replace(term, words=(word,))))


def _nearest(db: Reader, view: View, term: Term, word: str) -> str | None:
    """The commonest of the words that are fewest slips away, as a dataset spells it."""
    field = schema.TEXTS[term.field].words
    for slips in (1, 2) if len(word) >= _TWO_SLIPS_FROM else (1,):
        similar = Query.fuzzy_term_query(schema.SCHEMA, field, word, slips)
        hits = view.searcher.search(similar, _SAMPLE, count=False).hits
        sample = records.get_many(db, [each for _, at in hits for each in view.searcher.doc(at)["record"][:3]])
        public = [each for each in sample.values() if each.public]
        said = [text for each in public for text in texts.everything(each.dataset)]
        said += [name for names in texts.file_names(db, public).values() for name in names]
        spellings: dict[str, str] = {words.fold(each): each for each in set(words.WORD.findall(" ".join(said).lower()))}
        near = [each for each in spellings if abs(len(each) - len(word)) <= slips and _slips(word, each) <= slips]
        if near:
            return spellings[max(sorted(near), key=lambda each: view.searcher.doc_freq(field, each))]
    return None


def _slips(one: str, other: str) -> int:
    """How many letters must be added, dropped, changed or swapped with a neighbour, or 3 if more than that."""
    if len(set(one) ^ set(other)) > 4:
        return 3
    rows = [list(range(len(other) + 1))]
    for at, letter in enumerate(one, 1):
        row = [at]
        for to, wanted in enumerate(other, 1):
            row.append(min(rows[-1][to] + 1, row[-1] + 1, rows[-1][to - 1] + (letter != wanted)))
            if at > 1 and to > 1 and (letter, one[at - 2]) == (other[to - 2], wanted):
                row[-1] = min(row[-1], rows[-2][to - 2] + 1)
        rows.append(row)
    return min(rows[-1][-1], 3)
