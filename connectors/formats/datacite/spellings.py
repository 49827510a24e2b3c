"""How a DataCite record spelled the values that a `Dataset` holds in normal form, so that it leaves as it came.

`Dataset.spellings` leads from a property's name and normal value, such as `alternateIdentifier 10.5072/a`, to what the
source wrote. So a value that is edited afterwards has no entry, and only spellings that the schema allows are used.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from connectors.dataset import Agent, Dataset, Identifier, License, Organisation, Subject, Text
from connectors.formats.values import agents, dates, identifiers, terms
from connectors.formats.values.languages import language
from connectors.formats.values.text import line

DISCIPLINE_PREFIX = "FOS: "
# What repositories write where the schema insists on a year that they do not know.
UNKNOWN_YEAR = "9999"

_LANGUAGE = re.compile("[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# Enough of a text to tell it from the others of its record.
_ANCHOR = 60


class _Slot(NamedTuple):
    """A field that `tidy` may respell."""

    key: str
    normal: str | None
    part: object
    field: str
    is_allowed: Callable[[str], object] = bool


def note(raw: Dataset) -> None:
    """Note the spellings of a dataset that has just been read, and is not yet tidy."""
    found: dict[str, set[str | None]] = defaultdict(set)
    slots = list(_slots(raw))
    for slot in slots:
        found[slot.key].add(line(getattr(slot.part, slot.field)))
    for slot in slots:
        written, *others = found[slot.key]
        if written and written != slot.normal and not others and slot.is_allowed(written):
            raw.spellings[slot.key] = written
    for text in filter(None, map(line, raw.languages[:1])):
        if text != language(text) and _LANGUAGE.fullmatch(text):
            raw.spellings[f"language {language(text)}"] = text
    # An alternate identifier that repeats the main one would be dropped.
    own = [identifiers.identifier(each.value, each.scheme) for each in raw.identifiers]
    for each in raw.alternate_identifiers:
        if (known := identifiers.identifier(each.value, each.scheme)) and known in own:
            raw.spellings[f"alternateIdentifier {known.value}"] = each.value


def note_number(raw: Dataset, text: str) -> None:
    """Note a coordinate's digits, which tell how exact it is."""
    if _NUMBER.fullmatch(text) and text != str(float(text)):
        raw.spellings[f"coordinate {float(text)}"] = text


def number(spellings: dict[str, str], value: float) -> str:
    """Spell a coordinate as its source did."""
    written = spellings.get(f"coordinate {value}", "")
    return written if _NUMBER.fullmatch(written) and float(written) == value else str(value)


def restore(dataset: Dataset) -> Dataset:
    """Return a tidy dataset as its source spelled it. The result is for writing DataCite only."""
    if not (noted := dataset.spellings):
        return dataset
    copy = Dataset.from_json(dataset.to_json())
    if any(each.value == copy.landing_page for each in copy.identifiers + copy.alternate_identifiers):
        copy.landing_page = None if copy.identifiers else copy.landing_page
    repeated = [each for each in copy.identifiers if f"alternateIdentifier {each.value}" in noted]
    copy.alternate_identifiers += [Identifier(each.value, each.scheme) for each in repeated]
    for slot in list(_slots(copy)):
        if (written := noted.get(slot.key)) and slot.is_allowed(written):
            setattr(slot.part, slot.field, written)
    if _LANGUAGE.fullmatch(written := noted.get(f"language {next(iter(copy.languages), None)}", "")):
        copy.languages = [written]
    return copy


def _slots(dataset: Dataset) -> Iterator[_Slot]:
    yield from _identifier_slots(dataset)
    for date in dataset.dates:
        if normal := dates.date_or_range(date.value):
            yield _Slot(f"date {date.type} {normal}", normal, date, "value")
    for each in dataset.disciplines:
        normal = (line(each.text) or "").removeprefix(DISCIPLINE_PREFIX)
        yield _Slot(f"subject {each.scheme} {normal}", normal, each, "text")
    for each in dataset.keywords + dataset.disciplines:
        yield _uri_slot("valueURI", each, "uri", each.text)
    for grant in dataset.funding:
        yield _uri_slot("awardURI", grant, "award_uri", f"{line(grant.funder)} {line(grant.award_number)}")
    for entry in dataset.licenses + dataset.other_rights:
        yield _uri_slot("rightsURI", entry, "uri", entry.name)
    for part, text in _in_a_language(dataset):
        normal = language(part.lang)
        yield _Slot(f"lang {normal or _anchor(text)}", normal, part, "lang", _LANGUAGE.fullmatch)


def _identifier_slots(dataset: Dataset) -> Iterator[_Slot]:
    for each in dataset.identifiers:
        # A DOI or Handle that names the record is always written bare and under its own type.
        if (known := identifiers.identifier(each.value, each.scheme)) and known.scheme not in ("DOI", "Handle"):
            yield from _typed_slots("identifier", each, bool)
    for each in dataset.alternate_identifiers:
        yield from _typed_slots("alternateIdentifier", each, bool)
    is_listed = terms.IDENTIFIER_TYPES_4_7.values.__contains__
    for related in dataset.related:
        yield from _typed_slots(f"{related.relation} relatedIdentifier", related.identifier, is_listed)
    for item in dataset.related_items:
        if item.identifier:
            yield from _typed_slots("relatedItemIdentifier", item.identifier, is_listed)
    for funder in filter(None, (each.funder_identifier for each in dataset.funding)):
        if known := agents.funder_identifier(funder.value, funder.scheme):
            usual = (
                identifiers.as_text(known) if known.value.isdigit() and funder.scheme == known.scheme else known.value
            )
            yield _Slot(f"funderIdentifier {known.value}", usual, funder, "value")
            kinds = terms.FUNDER_IDENTIFIER_TYPES.values
            yield _Slot(f"funderIdentifierType {known.value}", known.scheme, funder, "scheme", kinds.__contains__)


def _typed_slots(name: str, each: Identifier, is_allowed: Callable[[str], object]) -> Iterator[_Slot]:
    if known := identifiers.identifier(each.value, each.scheme):
        yield _Slot(f"{name} {known.value}", known.value, each, "value")
        yield _Slot(f"{name}Type {known.value}", known.scheme, each, "scheme", is_allowed)


def _uri_slot(name: str, part: object, field: str, text: str | None) -> _Slot:
    normal = identifiers.uri(getattr(part, field))
    return _Slot(f"{name} {normal or _anchor(text)}", normal, part, field, _is_reference)


def _is_reference(text: str) -> bool:
    return identifiers.reference(text) == text


def _anchor(text: str | None) -> str:
    return f"of {(line(text) or '').removeprefix(DISCIPLINE_PREFIX)[:_ANCHOR]}"


def _in_a_language(dataset: Dataset) -> Iterator[tuple[Text | Subject | Agent | Organisation | License, str | None]]:
    texts: list[Text | Subject] = [*dataset.titles, *dataset.descriptions, *dataset.keywords, *dataset.disciplines]
    named: list[Agent | Organisation | License] = [*dataset.creators, *dataset.contributors, *dataset.contacts]
    named += [*dataset.licenses, *dataset.other_rights, *filter(None, [dataset.publisher])]
    for item in dataset.related_items:
        texts += item.titles
        named += item.creators + item.contributors
    yield from ((each, each.text) for each in texts)
    yield from ((each, each.name) for each in named)
