"""Finding where the words of a search occur in a text, by the same folding and stemming as the index."""

import re
from collections.abc import Iterable, Iterator, Sequence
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
        found = _joined(sorted(span for _, span in self._occurrences(text, field)))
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

    def terms_in(self, dataset: Dataset) -> int:
        """How many of the search's terms the description has."""
        return len({term for text in texts.everything(dataset) for term, _ in self._occurrences(text, "any")})

    def _occurrences(self, text: str, field: str | None) -> Iterator[tuple[Term, Span]]:
        terms = [each for each in self._terms if field == "any" or each.field in (None, field)]
        folded = words.fold(text[:_LOOKED_AT]) if terms else ""
        # Most texts have no match, and stemming leaves a word's beginning alone but in Arabic.
        terms = [each for each in terms if each.words[0][:2] in folded or "ar" in self._languages]
        split = folded.split() if terms else []
        runs = [(term, at) for term in terms for at in self._starts(term, split)]
        if not runs:
            return
        spans = list(islice(_spans(text[:_LOOKED_AT]), max(at + len(term.words) for term, at in runs)))
        for term, at in runs:
            if at + len(term.words) <= len(spans):
                yield term, (spans[at][0], spans[at + len(term.words) - 1][1])

    def _starts(self, term: Term, folded: Sequence[str]) -> set[int]:
        whole = term.words[:-1] if term.prefix else term.words
        starts: Iterable[int] = range(len(folded))
        if whole:
            found: set[int] = set()
            for language in self._languages:
                wanted, initial = words.stems(whole, language), "" if language == "ar" else whole[0][0]
                likely = [at for at, each in enumerate(folded) if each.startswith(initial)]
                found.update(at for at in likely if words.stems(folded[at : at + len(wanted)], language) == wanted)
            starts = found
        if not term.prefix:
            return set(starts)
        room = len(folded) - len(whole)
        return {at for at in starts if at < room and folded[at + len(whole)].startswith(term.words[-1])}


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
        excerpts = (highlighter.excerpt(text, field, _EXCERPT_LENGTH) for text in stated)
        found += [(field, each) for each in islice((each for each in excerpts if each.matches), _PER_FIELD)]
    return found


def _spans(text: str) -> Iterator[Span]:
    """Where each word of `words.fold(text)` stands in the text."""
    if text.isascii():
        return (match.span() for match in re.finditer("[A-Za-z0-9\x01]+", text))
    return (match.span() for match in words.WORD.finditer(text) for _ in words.fold(match[0]).split())


def _joined(spans: list[Span]) -> list[Span]:
    found: list[Span] = []
    for first, last in spans:
        if found and first <= found[-1][1]:
            found[-1] = found[-1][0], max(last, found[-1][1])
        else:
            found.append((first, last))
    return found
