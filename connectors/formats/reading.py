"""Reading a document in whichever format it turns out to be."""

import re
from collections.abc import Iterable
from typing import Any

from connectors.dataset import Dataset, Instrument, Subject
from connectors.errors import FormatError
from connectors.formats import documents, envelopes
from connectors.formats.elements import name_of
from connectors.formats.format import Format, Reader, ReadOptions, Syntax
from connectors.formats.registry import FORMATS, format_named
from connectors.formats.tidy import tidy
from connectors.formats.values import identifiers, terms
from connectors.formats.values.text import unique, without_html, without_typography
from connectors.xml import Element

_CHARSET = re.compile(r';\s*charset="?([\w.-]+)', re.I)
_READABLE = [each for each in FORMATS.values() if each.reader]
_DEFAULTS = ReadOptions()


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
    hint = name_or_media_type or ""
    candidates = [format_named(hint)] if hint and "/" not in hint else _READABLE
    charset = _CHARSET.search(hint)
    syntax, parsed = documents.parse(document, encoding or (charset[1] if charset else None))
    return _read_parsed(syntax, parsed, candidates, options)


def read_element(element: Element, options: ReadOptions = _DEFAULTS) -> Dataset:
    """Read an XML payload, or the OAI-PMH `metadata` or `record` around one. Its root picks the reader."""
    return _only(_read_parsed(Syntax.XML, element, _READABLE, options))


def _only(datasets: list[Dataset]) -> Dataset:
    if len(datasets) > 1:
        raise FormatError(f"The document describes {len(datasets)} datasets, where one was expected.")
    return datasets[0]


def _read_parsed(syntax: Syntax, parsed: Any, candidates: list[Format], options: ReadOptions) -> list[Dataset]:
    payloads = envelopes.payloads(parsed) if syntax is Syntax.XML else [parsed]
    if not payloads:
        raise FormatError("The document holds no metadata.")
    datasets = []
    for payload in payloads:
        reader, records = _recognise(syntax, payload, candidates)
        datasets += [_finish(reader.read(record), options) for record in records]
    return datasets


def _recognise(syntax: Syntax, payload: Any, candidates: list[Format]) -> tuple[Reader, Iterable[Any]]:
    for each in candidates:
        if each.reader and each.reader.syntax is syntax and (records := each.reader.records(payload)):
            return each.reader, records
    found = f"XML with the root element {name_of(payload)}" if syntax is Syntax.XML else syntax.value
    if syntax is Syntax.TEXT:
        found = f"text that starts with {payload[:20]!r}"
    if len(candidates) == 1:
        raise FormatError(f"The document ({found}) holds no {candidates[0].label} record.")
    names = ", ".join(each.name for each in candidates)
    raise FormatError(f"The document ({found}) holds no record in a format that can be read: {names}.")


def _finish(raw: Dataset, options: ReadOptions) -> Dataset:
    for title in raw.titles:
        title.text = without_typography(title.text)
    for description in raw.descriptions:
        description.text = without_html(description.text)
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
