"""All the text of a record that a search looks at."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any

from msgspec import Struct

from app.catalog import files, records
from app.catalog.record import Layer, Origin, Record
from app.catalog.records import RECORDS, table
from app.search import words
from app.store.transaction import Reader
from connectors.dataset import Dataset, Date, Subject, Text

# Every other field is searched, so a new one needs no word here. These hold codes, numbers or addresses.
_NO_TEXT = {
    *("lang", "languages", "type", "kind", "role", "relation", "scheme", "resource_type_general", "access", "email"),
    *("start", "end", "point", "box", "polygon", "size", "sizes", "sha256", "media_type", "version", "year"),
    *("uri", "landing_page", "checksums", "inside", "scheme_type", "number_type", "datacite_version", "spellings"),
}
_ADDRESSES = ("_url", "_urls", "_uri")
# These are gathered by language.
_APART = {"titles", "descriptions", "keywords", "disciplines"}


def stemmers(dataset: Dataset, tag: str | None = None) -> tuple[str, ...]:
    """How to stem a text that has this language tag, or none.

    A record's languages are often those of its data while it is described in English, so an untagged text gets both.
    """
    return _stemmers(tag) if tag else _stemmers(words.ENGLISH, *dataset.languages[:3])


@lru_cache(1000)
def _stemmers(*tags: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(words.stemmer_for, tags)))


def by_language(dataset: Dataset, file_names: list[str]) -> dict[str | None, tuple[list[str], list[str], list[str]]]:
    """For each language tag, and for none, the titles, the subjects and all other text."""
    found: dict[str | None, tuple[list[str], list[str], list[str]]] = {None: ([], [], rest(dataset) + file_names)}
    parts: list[Sequence[Text | Subject]] = [
        dataset.titles,
        dataset.keywords + dataset.disciplines,
        dataset.descriptions,
    ]
    for at, part in enumerate(parts):
        for each in part:
            if each.lang not in found:
                found[each.lang] = [], [], []
            found[each.lang][at].append(each.text)
    return found


def rest(dataset: Dataset) -> list[str]:
    """All of a description's text but its titles, descriptions and subjects."""
    found = [each.value for each in dataset.dates_in_words] if dataset.dates_in_words else []
    _gather(_text_fields(Dataset)(dataset), found)
    return found


def everything(dataset: Dataset) -> list[str]:
    tagged: list[Text | Subject] = [*dataset.titles, *dataset.keywords, *dataset.disciplines, *dataset.descriptions]
    return [*(each.text for each in tagged), *rest(dataset)]


def file_names(db: Reader, shown: Sequence[Record]) -> dict[str, list[str]]:
    """By record id, the names of the files that anyone may know of and that the description does not list itself."""
    own = [each for each in shown if each.origin != Origin.HARVESTED and each.layer == Layer.DATASET and each.public]
    names = {
        each.id: [file.path for file in files.listing(db, each)] if files.can_read(db, None, each) else []
        for each in own
    }
    written = table.c.parent_id.in_(names), table.c.layer == Layer.DISTRIBUTION.value, table.c.public
    for child in records.fetch(db, RECORDS.where(*written)) if names else ():
        names[child.parent_id or ""] += [each.text for each in child.dataset.titles]
    return names


def _gather(values: Iterable[Any], found: list[str]) -> None:
    for value in filter(None, values):
        if type(value) is str:
            found.append(value)
        elif type(value) is list:
            _gather(value, found)
        elif isinstance(value, Struct):
            _gather(_text_fields(type(value))(value), found)


@cache
def _text_fields(kind: Any) -> Any:
    """A function that gives the values of a part's text fields."""
    left_out = _NO_TEXT | (_APART if kind is Dataset else {"value"} if kind is Date else set())
    names = [name for name in kind.__struct_fields__ if name not in left_out and not name.endswith(_ADDRESSES)]
    return attrgetter(*names) if len(names) > 1 else lambda part: [getattr(part, name) for name in names]
