"""One entity of a metadata source, in the words of that source's vocabulary."""

import re
from typing import NamedTuple
from urllib.parse import urlencode

from app.errors import NotFound
from app.exchange.federation import remotes, sources
from app.exchange.federation.credentials import Caller
from app.settings.federation import MetadataSource
from app.store.hub import Hub
from connectors import rdf
from connectors.errors import FormatError, RemoteError
from connectors.formats.values.terms import as_words
from connectors.rdf import RDF, RDFS, SH, XSD, BlankNode, Literal, NamedNode


class Shown(NamedTuple):
    text: str
    iri: str | None = None
    is_date: bool = False


class Entity(NamedTuple):
    iri: str
    label: str
    properties: dict[str, list[Shown]]


def describe(hub: Hub, caller: Caller, source: MetadataSource, iri: str) -> Entity:
    """Ask a metadata source what it knows of an entity."""
    said = _triples(hub, caller, source, "metadata", urlencode({"subject": iri, "withValueProperties": "true"}))
    titles = _titles(_triples(hub, caller, source, "vocabulary"))
    labels = {x.subject.value: x.object.value for x in _plain(said) if x.predicate == RDFS.label}
    properties: dict[str, list[Shown]] = {}
    for subject, predicate, value in _plain(said):
        inverse = subject.value != iri
        if predicate == RDFS.label or (inverse and value.value != iri):
            continue
        other = subject if inverse else value
        title = titles.get((predicate.value, inverse)) or f"{_words(predicate.value)}{' of' * inverse}"
        if predicate == RDF.type:
            shown = Shown(titles.get((other.value, False)) or _words(other.value))
        elif isinstance(other, NamedNode):
            shown = Shown(labels.get(other.value, other.value), other.value)
        else:
            shown = Shown(other.value, is_date=other.datatype in (XSD.date, XSD.dateTime))
        properties.setdefault(title, []).append(shown)
    if not properties and iri not in labels:
        raise NotFound(f"{source.label} knows nothing of {iri}.")
    return Entity(iri, labels.get(iri, iri), dict(sorted(properties.items())))


class _Statement(NamedTuple):
    subject: NamedNode
    predicate: NamedNode
    object: NamedNode | Literal


def _plain(triples: list[rdf.Triple]) -> list[_Statement]:
    return [
        _Statement(each.subject, each.predicate, each.object)
        for each in triples
        if isinstance(each.subject, NamedNode) and isinstance(each.object, NamedNode | Literal)
    ]


def _titles(shapes: list[rdf.Triple]) -> dict[tuple[str, bool], str]:
    """The `sh:name` of each class and predicate; with True, that of the predicate followed backwards."""
    names = {x.subject: x.object.value for x in shapes if x.predicate == SH.name and isinstance(x.object, Literal)}
    inverses: dict[object, object] = {x.subject: x.object for x in shapes if x.predicate == SH.inversePath}
    titles = {(shape.value, False): name for shape, name in names.items() if isinstance(shape, NamedNode)}
    for each in shapes:
        path = inverses.get(each.object, each.object)
        if each.predicate == SH.path and each.subject in names and isinstance(path, NamedNode):
            titles.setdefault((path.value, isinstance(each.object, BlankNode)), names[each.subject])
    return titles


def _words(iri: str) -> str:
    return as_words(re.split("[#/]", iri)[-1]) or iri


def _triples(hub: Hub, caller: Caller, source: MetadataSource, part: str, query: str = "") -> list[rdf.Triple]:
    with sources.request(hub, caller, source, "GET", (part,), {"Accept": rdf.TURTLE}, query=query) as response:
        document = remotes.document(source, response)
    try:
        return rdf.parse(document, rdf.TURTLE)
    except FormatError as error:
        raise RemoteError(f"The answer of {source.label} cannot be read. {error}") from error
