"""One page of a fragment: the matches, their count, and the controls that lead a client to all other fragments."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode

import pyoxigraph
from pyoxigraph import Quad

from app.fdp import renditions, services
from app.fdp.fragments.index import Matches
from app.fdp.vocabulary import VOID, prefixes_in
from connectors import rdf
from connectors.fdp.vocabulary import HYDRA
from connectors.rdf import DCT, FOAF, RDF, XSD, Literal, NamedNode, Triple

POSITIONS = ("subject", "predicate", "object")
# Only these keep the controls apart from the data, so only with them are a client's results exact.
_WITH_GRAPHS = (services.TRIG, services.N_QUADS, rdf.JSON_LD)
SYNTAXES = (*_WITH_GRAPHS, rdf.TURTLE, rdf.N_TRIPLES)


@dataclass(frozen=True)
class Page:
    endpoint: str
    # Exactly as it was asked for: that is how a client finds the controls.
    iri: NamedNode
    # The positions of the pattern that were given, as they were spelled.
    selector: dict[str, str]
    number: int
    size: int

    def link(self, number: int) -> NamedNode:
        query = urlencode(self.selector | ({"page": str(number)} if number > 1 else {}), quote_via=quote)
        return NamedNode(f"{self.endpoint}?{query}" if query else self.endpoint)


def write(page: Page, matches: Matches, media_type: str) -> bytes:
    """Serialize a page of matches with its count and controls."""
    controls = [*_count(page, matches.total), *_form(page)]
    if media_type not in _WITH_GRAPHS:
        return renditions.serialize([*matches.triples, *controls], media_type)
    graph = NamedNode(f"{page.endpoint}#metadata")
    # The marker comes last: Comunica finds the graph of controls through the last void:subset that names the page.
    marked = [*controls, Triple(graph, FOAF.primaryTopic, page.iri), Triple(page.iri, VOID.subset, page.iri)]
    quads = [Quad(each.subject, each.predicate, each.object) for each in matches.triples]
    quads += (Quad(each.subject, each.predicate, each.object, graph) for each in marked)
    syntax, prefixes = pyoxigraph.RdfFormat.from_media_type(media_type), prefixes_in([*marked, *matches.triples])
    return pyoxigraph.serialize(quads, format=syntax, prefixes=prefixes) or b""


def _count(page: Page, total: int) -> list[Triple]:
    facts: list[tuple[NamedNode, NamedNode | Literal]] = [
        (RDF.type, HYDRA.PartialCollectionView),
        (DCT.source, NamedNode(f"{page.endpoint}#dataset")),
        (VOID.triples, _integer(total)),
        (HYDRA.totalItems, _integer(total)),
        (HYDRA.itemsPerPage, _integer(page.size)),
        (HYDRA.first, page.link(1)),
    ]
    if page.number > 1:
        facts.append((HYDRA.previous, page.link(page.number - 1)))
    if page.number * page.size < total:
        facts.append((HYDRA.next, page.link(page.number + 1)))
    return [*(Triple(page.iri, *each) for each in facts), Triple(page.link(1), HYDRA.view, page.iri)]


def _form(page: Page) -> list[Triple]:
    dataset, search = NamedNode(f"{page.endpoint}#dataset"), NamedNode(f"{page.endpoint}#search")
    mappings = {name: NamedNode(f"{page.endpoint}#{name}") for name in POSITIONS}
    triples = [
        Triple(dataset, RDF.type, VOID.Dataset),
        Triple(dataset, RDF.type, HYDRA.Collection),
        Triple(dataset, VOID.subset, page.iri),
        Triple(dataset, HYDRA.search, search),
        Triple(search, HYDRA.template, Literal(f"{page.endpoint}{{?{','.join(POSITIONS)}}}")),
        Triple(search, HYDRA.variableRepresentation, HYDRA.ExplicitRepresentation),
        *(Triple(search, HYDRA.mapping, each) for each in mappings.values()),
    ]
    for name, mapping in mappings.items():
        triples += Triple(mapping, HYDRA.variable, Literal(name)), Triple(mapping, HYDRA.property, RDF[name])
    return triples


def _integer(number: int) -> Literal:
    return Literal(str(number), datatype=XSD.integer)
