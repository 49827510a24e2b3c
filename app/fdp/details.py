"""A record's properties as its page shows them: with the profile's names, and with labels in place of addresses."""

import re
from typing import NamedTuple

from app.accounts.user import User
from app.catalog import urls
from app.catalog.record import Layer, Record
from app.fdp import layers, statements
from app.fdp.documents import Documents
from app.fdp.graph import Graph
from app.fdp.shapes.shape import LAST, Section, Shape, in_reading_order, words_of
from app.fdp.values import Values
from connectors.formats.dcat.vocabulary import SKOS, VCARD
from connectors.rdf import DCAT, DCT, FOAF, RDF, RDFS, XSD, Literal, NamedNode, Term

_MAX_DEPTH, _MAX_VALUES = 3, 100
# Every page has a place of its own for these.
_SHOWN_ELSEWHERE = (DCT.title, DCT.description, DCAT.keyword, DCT.license, DCT.accessRights)
_KEPT_BY_THE_HUB = (RDF.type, *layers.RECORD_KEEPING)
_UNITS = ("year", "month", "day", "hour", "minute", "second")
_DURATION = re.compile(r"P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")
_NAMES = (SKOS.prefLabel, RDFS.label, FOAF.name, VCARD.fn, DCT.title)


class Shown(NamedTuple):
    text: str = ""
    address: str | None = None
    language: str | None = None
    # Of a value that has details of its own.
    rows: tuple["Row", ...] = ()


class Row(NamedTuple):
    name: str
    values: list[Shown]


def of(documents: Documents, visitor: User | None, record: Record) -> dict[str, list[Row]]:
    """List the rows by the name of their `sh:group`, which is empty for those that have none."""
    kind, subject = documents.type_of(record), statements.subject_of(documents.hub, record)
    has_page = record.layer in (Layer.REPOSITORY, Layer.CATALOG, Layer.DATASET)
    wanted = [
        each
        for each in kind.properties
        if not each.is_hidden and each.path not in (*_SHOWN_ELSEWHERE, *kind.managed)
        if not each.is_shipped or (each.name and (not has_page or each.path == DCAT.inSeries))
    ]
    if not kind.is_profiled and has_page and "inSeries" not in (record.source or ""):
        return {}
    document = documents.description(record)
    values = Values(documents.db, visitor, documents.model, kind.profile.shapes)
    viewer = _Viewer(
        documents,
        record,
        document,
        values.labels(each.object for each in document if isinstance(each.object, NamedNode)),
    )
    sections: dict[Section, list[Row]] = {}
    for shape in wanted:
        if row := viewer.row(subject, shape, 0):
            section = shape.section if shape.section and not shape.section.is_shipped else Section(LAST, "")
            sections.setdefault(section, []).append(row)
    return {section.name: sections[section] for section in sorted(sections)}


def links(documents: Documents, record: Record) -> list[tuple[str, str]]:
    """List the title and address of each link that the record's type wants shown, beyond the built-in ones."""
    kind = documents.type_of(record)
    if not kind.definition.external_links or record.layer == Layer.DISTRIBUTION:
        return []
    own, subject = statements.own(documents.db, record), statements.subject_of(documents.hub, record)
    wanted = kind.definition.external_links
    return [(each.title, value.value) for each in wanted for value in own.nodes(subject, NamedNode(each.property_uri))]


class _Viewer:
    def __init__(self, documents: Documents, record: Record, document: Graph, labels: dict[str, str]) -> None:
        self._shapes, self._document, self._labels = documents.type_of(record).profile.shapes, document, labels
        self._own, self._profiles = urls.iri_of(documents.hub, record), documents.hub.url("/fdp/profile/")

    def row(self, node: Term, shape: Shape, depth: int) -> Row | None:
        shown = (self._shown(each, shape, depth) for each in self._document.values(node, shape.predicate)[:_MAX_VALUES])
        return Row(shape.label, found) if (found := [each for each in shown if each]) else None

    def _shown(self, value: Term, shape: Shape, depth: int) -> Shown | None:
        if value.value == self._own or value.value.startswith(self._profiles):
            return None
        if isinstance(value, Literal):
            return Shown(_spelled(value), value.value if shape.viewer == "HyperlinkViewer" else None, value.language)
        inner = self._shapes.inner(shape) if depth < _MAX_DEPTH and shape.viewer != "LabelViewer" else []
        if any(self._own == each.value for each in self._document.values(value, SKOS.notation)):
            return None
        inner = [each for each in in_reading_order(inner) if not each.is_hidden and each.path not in _KEPT_BY_THE_HUB]
        rows = tuple(filter(None, (self.row(value, each, depth + 1) for each in inner)))
        names = (each.value for predicate in _NAMES for each in self._document.values(value, predicate))
        name = self._labels.get(value.value) or next(names, None)
        is_address = isinstance(value, NamedNode) and not value.value.startswith(f"{self._own}#")
        if rows and (len(rows) > 1 or not name):
            return Shown(rows=rows)
        if not is_address:
            return Shown(name) if name else None
        is_named = shape.viewer == "LabelViewer" or shape.choices is not None
        return Shown(name or (words_of(value.value) if is_named else value.value.removeprefix("mailto:")), value.value)


def _spelled(value: Literal) -> str:
    if value.datatype == XSD.boolean:
        return "Yes" if value.value in ("true", "1") else "No"
    if value.datatype == XSD.dateTime:
        day, _, time = value.value.partition("T")
        return day if time in ("00:00:00Z", "23:59:59Z") else f"{day} {time.replace('Z', ' UTC')}"
    if value.datatype == XSD.duration and (parts := _DURATION.fullmatch(value.value)):
        counted = ((number, unit) for number, unit in zip(parts.groups(), _UNITS, strict=True) if number)
        return ", ".join(f"{number} {unit}{'s' * (number != '1')}" for number, unit in counted) or value.value
    return value.value
