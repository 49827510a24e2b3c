"""Finding where the words of a search occur in a text, by the same folding and stemming as the index."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from app.search import syntax, texts, words
from app.search.syntax import Term
from connectors.dataset import Dataset

# No reader waits for a book to be looked through for a highlight.
_LOOKED_AT = 250_000
_LEAD, _EXCERPT_LENGTH, _PER_FIELD = 60, 260, 5

Span = tuple[int, int]


class Excerpt(NamedTuple):
    """Plain text, and where in it the matches begin and end."""

    text: str
    matches: list[Span]


class Highlighter:
    def __init__(self, parsed: syntax.Node | None, languages: Iterable[str] = ()) -> None:
        self._terms = list(syntax.terms(parsed))
        self._languages = {words.ENGLISH, *languages}

    def excerpt(self, text: str, field: str | None = None, length: int | None = None) -> Excerpt:
        """The text with its matches; with a `length`, the part of it around the first of them."""
        found = _joined(sorted([span for _, span in self._occurrences(text, field)]))
        if not length or len(text) <= length:
            return Excerpt(text, found)
        start = 0
        if found and found[0][1] > length:
            lead = max(0, found[0][0] - min(_LEAD, length // 3))
            start = text.find(" ", lead, found[0][0]) + 1 or lead
        shown = text[start : start + length]
        if is_cut := start + length < len(text):
            shown = shown[: at if (at := shown.rfind(" ")) > length // 2 else length]
        shift, end = start - bool(start), start + len(shown)
        kept = [(first - shift, min(last, end) - shift) for first, last in found if start <= first < end]
        return Excerpt("…" * bool(start) + shown + "…" * is_cut, kept)

    def occurs_in(self, text: str, field: str | None) -> bool:
        """Whether the text has a match, which is quicker to tell than where."""
        folded = words.fold(text)
        return any(any(self._runs(each, folded)) for each in self._terms if each.field in (None, field))

    def terms_in(self, dataset: Dataset) -> int:
        """How many of the search's terms the description has."""
        return len({term for text in texts.everything(dataset) for term, _ in self._occurrences(text, "any")})

    def _occurrences(self, text: str, field: str | None) -> list[tuple[Term, Span]]:
        terms = [each for each in self._terms if field == "any" or each.field in (None, field)]
        text = text[:_LOOKED_AT]
        folded = words.fold(text) if terms else ""
        found = [(term, span) for term in terms for span in self._runs(term, folded)]
        # Folding leaves each character of plain ASCII in its place.
        return found if not found or text.isascii() else _unfolded(text, folded, found)

    def _runs(self, term: Term, folded: str) -> Iterator[Span]:
        """Where the term's words stand in a row in a folded text."""
        # Stemming leaves a word's beginning alone, but in Arabic.
        beginning = "" if "ar" in self._languages else term.words[0][:2]
        if beginning not in folded:
            return
        whole = term.words[:-1] if term.prefix else term.words
        for match in _run_pattern(beginning, len(term.words)).finditer(folded):
            run = (match[0] + match[1]).split()
            if term.prefix and not run[-1].startswith(term.words[-1]):
                continue
            if any(words.stems(run[: len(whole)], each) == words.stems(whole, each) for each in self._languages):
                yield match.start(), match.end(1)


def of(parsed: syntax.Node | None, dataset: Dataset) -> Highlighter:
    """A highlighter that knows the languages of this description."""
    tags = {each.lang for each in dataset.titles + dataset.descriptions} | {each.lang for each in dataset.keywords}
    return Highlighter(parsed, (language for tag in tags for language in texts.stemmers(dataset, tag)))


def of_result(parsed: syntax.Node | None, dataset: Dataset) -> list[tuple[str, Excerpt]]:
    """The titles, descriptions, creators and keywords of a result that have a match, each with its field's name."""
    if parsed is None:
        return []
    highlighter = of(parsed, dataset)
    parts = {
        "title": [each.text for each in dataset.titles],
        "description": [each.text for each in dataset.descriptions],
        "creator": [each.name for each in dataset.creators],
        "keyword": [each.text for each in dataset.keywords],
    }
    found = []
    for field, stated in parts.items():
        if len(stated) > 1 and not highlighter.occurs_in(words.GAP.join(stated), field):
            continue
        excerpts = (highlighter.excerpt(text, field, _EXCERPT_LENGTH) for text in stated)
        found += [(field, each) for each in islice((each for each in excerpts if each.matches), _PER_FIELD)]
    return found


@lru_cache(256)
def _run_pattern(beginning: str, count: int) -> re.Pattern[str]:
    """Matches a word that begins so, and looks ahead at as many more as make `count`."""
    first = f"{re.escape(beginning)}(?<![^ ]{re.escape(beginning)})[^ ]*+" if beginning else "[^ ]++"
    return re.compile(f"{first}(?=((?: +[^ ]++){{{count - 1}}}))")


def _unfolded(text: str, folded: str, found: list[tuple[Term, Span]]) -> list[tuple[Term, Span]]:
    """Turn places in the folded text into places in the text itself."""
    end = max(last for _, (_, last) in found)
    stated = (match.span() for match in words.WORD.finditer(text) for _ in words.fold(match[0]).split())
    pairs = list(zip(re.finditer("[^ \x01]+", folded[:end]), stated, strict=False))
    starts, ends = {word.start(): at[0] for word, at in pairs}, {word.end(): at[1] for word, at in pairs}
    return [(term, (starts[first], ends[last])) for term, (first, last) in found if first in starts and last in ends]


def _joined(spans: list[Span]) -> list[Span]:
    found: list[Span] = []
    for first, last in spans:
        if found and first <= found[-1][1]:
            found[-1] = found[-1][0], max(last, found[-1][1])
        else:
            found.append((first, last))
    return found
