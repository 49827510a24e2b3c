"""Reading a document in whichever format it turns out to be."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from connectors.dataset import Dataset, Instrument, Subject
from connectors.errors import FormatError
from connectors.formats import documents, envelopes
from connectors.formats.elements import name_of
from connectors.formats.format import Format, Reader, ReadOptions, Syntax
from connectors.formats.registry import FORMATS, format_named
from connectors.formats.tidy import tidy
from connectors.formats.values import identifiers, terms
from connectors.formats.values.html_text import without_html
from connectors.formats.values.text import unique
from connectors.xml import Element

_CHARSET = re.compile(r';\s*charset="?([\w.-]+)', re.I)
_READABLE = [each for each in FORMATS.values() if each.reader]
_DEFAULTS = ReadOptions()


class Recognised(NamedTuple):
    """A document, or one payload of an envelope, with its reader and the records that this finds in it."""

    reader: Reader
    payload: Any
    records: Sequence[Any]


def read(document: bytes, name_or_media_type: str | None = None, options: ReadOptions = _DEFAULTS) -> Dataset:
    """Read a document that holds one record. See `read_all`."""
    return _only(read_all(document, name_or_media_type, options))


def read_all(
    document: bytes,
    name_or_media_type: str | None = None,
    options: ReadOptions = _DEFAULTS,
    *,
    encoding: str | None = None,
) -> list[Dataset]:
    """Read every record of a document; there is at least one, or FormatError says why not.

    A format's name insists on that format. Of a media type only the charset counts: servers mislabel too often.
    """
    return _read_each(recognise(document, name_or_media_type, encoding), options)


def recognise(document: bytes, name_or_media_type: str | None = None, encoding: str | None = None) -> list[Recognised]:
    """Parse a document and find its records, without reading them yet."""
    hint = name_or_media_type or ""
    candidates = [format_named(hint)] if hint and "/" not in hint else _READABLE
    charset = _CHARSET.search(hint)
    syntax, parsed = documents.parse(document, encoding or (charset[1] if charset else None))
    return _in_parsed(syntax, parsed, candidates)


def read_element(element: Element, options: ReadOptions = _DEFAULTS) -> Dataset:
    """Read an XML payload, or the OAI-PMH `metadata` or `record` around one. Its root picks the reader."""
    return _only(_read_each(_in_parsed(Syntax.XML, element, _READABLE), options))


def _only(datasets: list[Dataset]) -> Dataset:
    if len(datasets) > 1:
        raise FormatError(f"The document describes {len(datasets)} datasets, where one was expected.")
    return datasets[0]


def _read_each(found: list[Recognised], options: ReadOptions) -> list[Dataset]:
    return [finish(reader.read(record), options) for reader, _, records in found for record in records]


def _in_parsed(syntax: Syntax, parsed: Any, candidates: list[Format]) -> list[Recognised]:
    payloads = envelopes.payloads(parsed) if syntax is Syntax.XML else [parsed]
    if not payloads:
        raise FormatError("The document holds no metadata.")
    return [_recognise(syntax, payload, candidates) for payload in payloads]


def _recognise(syntax: Syntax, payload: Any, candidates: list[Format]) -> Recognised:
    for each in candidates:
        if each.reader and each.reader.syntax is syntax and (records := each.reader.records(payload)):
            return Recognised(each.reader, payload, records)
    found = f"XML with the root element {name_of(payload)}" if syntax is Syntax.XML else syntax.value
    if syntax is Syntax.TEXT:
        found = f"text that starts with {payload[:20]!r}"
    if len(candidates) == 1:
        raise FormatError(f"The document ({found}) holds no {candidates[0].label} record.")
    names = ", ".join(each.name for each in candidates)
    raise FormatError(f"The document ({found}) holds no record in a format that can be read: {names}.")


def finish(raw: Dataset, options: ReadOptions = _DEFAULTS) -> Dataset:
    """Turn what a reader gave into a tidy dataset, with the source's defaults in its gaps."""
    _remove_html(raw)
    if options.default_discipline and not raw.disciplines:
        raw.disciplines = [Subject(options.default_discipline)]
    dataset = tidy(raw)
    if not (dataset.titles or dataset.identifiers or dataset.alternate_identifiers or dataset.landing_page):
        raise FormatError("The record has neither a title nor an identifier.")
    if not dataset.resource_type_general:
        dataset.resource_type_general = terms.spelled(options.default_type, terms.RESOURCE_TYPES)
    if not dataset.landing_page:
        own = dataset.identifiers + dataset.alternate_identifiers
        dataset.landing_page = next(filter(None, (identifiers.url(each.value) for each in own)), None)
    if options.compiled_by_as_instrument:
        compilers = [Instrument(None, each.identifier) for each in dataset.related if each.relation == "IsCompiledBy"]
        dataset.instruments = unique(dataset.instruments + compilers)
    return dataset


def _remove_html(raw: Dataset) -> None:
    """Sources escape their HTML into any field that people type in."""
    for text in (*raw.titles, *raw.descriptions, *(title for each in raw.related_items for title in each.titles)):
        text.text = without_html(text.text)
    for subject in raw.keywords + raw.disciplines:
        subject.text = without_html(subject.text)
    for agent in raw.creators + raw.contributors + raw.contacts:
        agent.name = without_html(agent.name)
        agent.given_name = agent.given_name and without_html(agent.given_name)
        agent.family_name = agent.family_name and without_html(agent.family_name)
        for employer in agent.affiliations:
            employer.name = without_html(employer.name)
    if raw.publisher:
        raw.publisher.name = without_html(raw.publisher.name)
    for place in raw.places:
        place.name = place.name and without_html(place.name)
    for terms_of_use in raw.licenses + raw.other_rights:
        terms_of_use.name = terms_of_use.name and without_html(terms_of_use.name)
    for grant in raw.funding:
        grant.funder, grant.award_title = (
            without_html(grant.funder),
            grant.award_title and without_html(grant.award_title),
        )
    for file in raw.distributions:
        file.description = file.description and without_html(file.description)
