"""Where the specifications disagree, a record may be sent in either spelling. These steps choose the one we keep."""

import re
from collections.abc import Collection

from app.catalog.record import Layer
from app.fdp.graph import Graph
from connectors.formats.dcat.statements import dated
from connectors.formats.dcat.vocabulary import MEDIA_TYPES
from connectors.formats.tidy import media_type
from connectors.formats.values import dates, rights
from connectors.rdf import DCAT, DCT, FOAF, XSD, Literal, NamedNode, Term

_MISSPELLED_FOAF = re.compile(r"http://xmlns\.com/foaf/(\w+)")
_WHOLE_NUMBER = re.compile(r"\+?([0-9]+)(?:\.0*)?")
_ACCESS_LEVELS = {NamedNode(iri) for iri in rights.EU_URIS.values()}
_RENAMED = {
    DCAT.format: DCT.format,
    DCAT.endPointURL: DCAT.endpointURL,
    DCAT.endPointDescription: DCAT.endpointDescription,
}


def real_foaf(term: NamedNode) -> NamedNode:
    match = _MISSPELLED_FOAF.fullmatch(term.value)
    return FOAF[match[1]] if match else term


def harmonise(graph: Graph, layer: str, subject: NamedNode, as_sent: Collection[NamedNode] = ()) -> None:
    """Respell a record's statements, except those with a predicate in `as_sent`, which the site's profile takes."""
    held = {each: graph.values(subject, each) for each in as_sent}
    # They stay in view only where a step reads them to decide about another property.
    for each in held.keys() - {DCAT.version}:
        graph.take(subject, each)
    _respell(graph, layer, subject)
    for predicate, values in held.items():
        graph.add(subject, predicate, *values, *graph.take(subject, predicate))


def _respell(graph: Graph, layer: str, subject: NamedNode) -> None:
    for other, ours in _RENAMED.items():
        graph.add(subject, ours, *graph.take(subject, other))
    _version(graph, subject)
    _keep_one(graph, subject, DCT.publisher, rest=DCT.creator)
    for predicate in (DCT.issued, DCT.modified):
        graph.add(subject, predicate, *(_moment(each, layer) for each in graph.take(subject, predicate)))
    if layer in (Layer.REPOSITORY, Layer.CATALOG):
        # These may conform to their profile only.
        graph.add(subject, DCT.relation, *graph.take(subject, DCT.conformsTo))
    if layer == Layer.CATALOG:
        _keep_one(graph, subject, DCAT.themeTaxonomy, rest=DCAT.theme)
        _keep_one(graph, subject, DCT.creator, rest=DCT.contributor)
    if layer in (Layer.REPOSITORY, Layer.DATASET, Layer.DATA_SERVICE):
        _access_level(graph, subject)
    if layer == Layer.DISTRIBUTION:
        for predicate in (DCAT.mediaType, DCT.format):
            graph.add(subject, predicate, *(_media_type(each) for each in graph.take(subject, predicate)))
        graph.add(subject, DCAT.byteSize, *map(_size, graph.take(subject, DCAT.byteSize)))


def _version(graph: Graph, subject: NamedNode) -> None:
    stated = graph.values(subject, DCAT.version)
    for each in graph.values(subject, DCT.hasVersion):
        if isinstance(each, Literal):
            graph.remove(subject, DCT.hasVersion, each)
            if not stated:
                graph.add(subject, DCAT.version, each)


def _keep_one(graph: Graph, subject: NamedNode, predicate: NamedNode, *, rest: NamedNode) -> None:
    for each in graph.values(subject, predicate)[1:]:
        graph.remove(subject, predicate, each)
        graph.add(subject, rest, each)


def _moment(value: Term, layer: str) -> Term:
    """Give plain text that is a date its datatype. A catalog's dates must have a time of day."""
    if not isinstance(value, Literal):
        return value
    if value.datatype == XSD.string and value.value[:4].isdecimal():
        value = dated(dates.iso_date(value.value)) or value
    if layer == Layer.CATALOG and value.datatype == XSD.date:
        return Literal(f"{value.value[:10]}T00:00:00{value.value[10:] or 'Z'}", datatype=XSD.dateTime)
    return value


def _access_level(graph: Graph, subject: NamedNode) -> None:
    """Access rights are one of the EU's three levels. Any other statement is kept among the rights."""
    for each in graph.values(subject, DCT.accessRights):
        if each not in _ACCESS_LEVELS:
            graph.remove(subject, DCT.accessRights, each)
            if level := rights.access_level(each.value):
                graph.add(subject, DCT.accessRights, NamedNode(rights.EU_URIS[level]))
            else:
                graph.add(subject, DCT.rights, each)


def _media_type(value: Term) -> Term:
    known = media_type(value.value) if isinstance(value, Literal) else None
    try:
        return MEDIA_TYPES[known] if known else value
    except ValueError:
        return value


def _size(value: Term) -> Term:
    match = _WHOLE_NUMBER.fullmatch(value.value) if isinstance(value, Literal) else None
    return Literal(match[1], datatype=XSD.nonNegativeInteger) if match else value
