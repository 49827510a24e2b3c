"""Which values of a document reach no field, and which values of a dataset a format cannot hold.

Readers and writers keep no books, since they would forget to. Instead a value is replaced by nonsense, and the record
is read or written again: if the result is the same, the value was not used. So every format is covered, a new one too.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec

from connectors.dataset import Access, Dataset
from connectors.formats import reading, source_values
from connectors.formats.format import ReadOptions, Syntax
from connectors.formats.source_values import Value
from connectors.formats.tidy import tidy
from connectors.formats.values import dates, rights
from connectors.formats.values.text import line

SECONDS_PER_RECORD = 30

# Shorter texts and numbers turn up elsewhere by chance.
_TELLING_LENGTH = 4
_BOOKKEEPING = ("spellings", "dataciteVersion")
_EVIDENT_SCHEMES = ("DOI", "Handle", "URL", "URN", "ARK", "PURL", "Local", "ROR", "Crossref Funder ID")
_DEFAULTS = ReadOptions()


class Unused(NamedTuple):
    path: str
    text: str


@dataclass
class Account:
    """What was left out, in the order of its paths."""

    unused: list[Unused] = field(default_factory=list)
    # False if time ran out, so that there may be more.
    complete: bool = True


def of_document(
    document: bytes,
    name_or_media_type: str | None = None,
    options: ReadOptions = _DEFAULTS,
    *,
    encoding: str | None = None,
    seconds: float = SECONDS_PER_RECORD,
) -> Iterator[Account]:
    """Yield the values that reach no field, for each record that `read_all` gives with the same arguments."""
    for found in reading.recognise(document, name_or_media_type, encoding):
        reader, is_xml = found.reader, found.reader.syntax is Syntax.XML
        if reader.values or (not is_xml and all(isinstance(each, dict | tuple) for each in found.records)):
            for record in found.records:
                values = (reader.values or source_values.in_json)(record)
                yield _of_reading(values, _reader_of([record], found, options), seconds)
        else:
            # Its records draw on the whole payload, so the first answers for all of it.
            values = (source_values.in_xml if is_xml else source_values.in_json)(found.payload)
            yield _of_reading(values, _reader_of(None, found, options), seconds)
            yield from (Account() for _ in found.records[1:])


def of_writing(dataset: Dataset, write: Callable[[Dataset], str], seconds: float = SECONDS_PER_RECORD) -> Account:
    """List the values of a dataset that leave no trace in what `write` makes of it, by their path in its JSON."""
    fields = msgspec.to_builtins(tidy(dataset))
    fixed = {name: fields.pop(name) for name in _BOOKKEEPING if name in fields}
    if "landingPage" not in fields and not dataset.identifiers:
        # DCAT would name the record by a digest of all its values.
        fixed["landingPage"] = "https://example.org/"
    written = write(dataset).casefold()
    suspects = [
        each._replace(other=_other_level(each.original)) if each.path.rpartition("/")[2] == "access" else each
        for each in source_values.in_json(fields)
        if not _is_evident(each, written)
    ]
    return _probe(suspects, lambda: write(msgspec.convert(fields | fixed, Dataset)), seconds)


def _is_evident(value: Value, written: str) -> bool:
    """Whether a value is in the document as it is, or follows from another that is tried in its own right."""
    name = value.path.rpartition("/")[2]
    text = value.text.rpartition("/")[2] if name == "ror" else value.text
    is_derived = name == "spdx" or (name == "scheme" and text in _EVIDENT_SCHEMES)
    return is_derived or (len(text) >= _TELLING_LENGTH and text.casefold() in written)


def _other_level(level: str) -> str:
    return (Access.CLOSED if level == Access.OPEN else Access.OPEN).value


def _reader_of(
    records: list[Any] | None, found: reading.Recognised, options: ReadOptions
) -> Callable[[], list[Dataset]]:
    reader = found.reader
    return lambda: [reading.finish(reader.read(each), options) for each in records or reader.records(found.payload)]


def _of_reading(values: Iterable[Value], read: Callable[[], list[Dataset]], seconds: float) -> Account:
    held = {_normal(each.text) for each in source_values.in_json(msgspec.to_builtins(read()))} - {""}

    def is_held(each: Value) -> bool:
        text = _normal(each.text)
        is_telling = "@" in each.path or (len(text) >= _TELLING_LENGTH and not text.isdigit())
        # These are often stated twice in different ways, so that neither statement is missed.
        meant = rights.access_level(each.text) or dates.iso_date(each.text)
        return not text or (is_telling and text in held) or _normal(meant or "") in held

    return _probe([each for each in values if not is_held(each)], read, seconds)


def _normal(text: str) -> str:
    return (line(text) or "").casefold()


def _probe(suspects: list[Value], outcome: Callable[[], object], seconds: float) -> Account:
    """Try many values at once, and halve a group only if something in it matters."""
    expected, deadline = outcome(), time.thread_time() + seconds
    pending, idle, used = [sorted(suspects, key=lambda each: each.path)], list[Value](), set()
    while pending and time.thread_time() < deadline:
        group = pending.pop()
        for each in group:
            each.put(each.other)
        if _gives(outcome, expected):
            # They stay replaced, so that of two values that can stand in for each other one is found to be used.
            idle += group
            continue
        for each in group:
            each.put(each.original)
        if len(group) > 1:
            pending += _halves(group)
        else:
            used.add(_normal(group[0].text))
    repeats = {each for each in used if not each.isdigit()}
    unused = (Unused(each.path, line(each.text) or "") for each in idle if _normal(each.text) not in repeats)
    return Account(list(dict.fromkeys(unused)), complete=not pending)


def _halves(group: list[Value]) -> Iterator[list[Value]]:
    """The second half first, since the last one is tried next."""
    yield group[len(group) // 2 :]
    yield group[: len(group) // 2]


def _gives(outcome: Callable[[], object], expected: object) -> bool:
    try:
        return outcome() == expected
    except Exception:
        # Whatever fails on the nonsense has looked at the value.
        return False
