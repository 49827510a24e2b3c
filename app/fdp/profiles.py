"""The profile of each record type, and the shapes that it points to."""

from app.catalog.record import Layer
from app.fdp.graph import Graph
from app.fdp.model import built_in, current
from app.fdp.model.current import RecordType
from app.fdp.vocabulary import PROF
from app.store.hub import Hub
from connectors.rdf import DCT, RDF, RDFS, Literal, NamedNode, Triple


def iri(hub: Hub, layer: str) -> NamedNode:
    """Return the IRI of a record type's profile."""
    return NamedNode(hub.url(f"/fdp/profile/{layer}"))


def profile(hub: Hub, kind: RecordType) -> Graph:
    """Describe a record type's profile, with a link to its shapes."""
    layer = kind.layer
    graph, subject = Graph(), iri(hub, layer)
    shapes, name = NamedNode(f"{subject.value}#shapes"), kind.name
    graph.add(subject, RDF.type, PROF.Profile, DCT.Standard)
    graph.add(subject, RDFS.label, Literal(f"{name} profile", language="en"))
    graph.add(subject, PROF.isProfileOf, NamedNode("https://www.w3.org/TR/vocab-dcat-3/"))
    graph.add(subject, PROF.hasResource, shapes)
    graph.add(shapes, RDF.type, PROF.ResourceDescriptor)
    graph.add(shapes, RDFS.label, Literal(f"{name} shapes", language="en"))
    graph.add(shapes, PROF.hasRole, PROF["role/Validation"])
    graph.add(shapes, DCT.conformsTo, NamedNode("https://www.w3.org/TR/shacl/"))
    graph.add(shapes, DCT.format, NamedNode("https://w3id.org/mediatype/text/turtle"))
    path = "/fdp/spec" if layer == Layer.REPOSITORY else f"/fdp/{layer}/spec"
    graph.add(shapes, PROF.hasArtifact, NamedNode(hub.url(path)))
    return graph


def shapes_of(hub: Hub, kind: RecordType) -> list[Triple]:
    """Return the shapes that a record type's profile points to: those of its schemas, and of FDP_SHAPES."""
    schemas = [*kind.schemas, *kind.model.unused]
    return current.merged([*map(current.triples_of, schemas), current.file_shapes(hub)])


def shipped_shapes(hub: Hub) -> list[Triple]:
    """Return the built-in shapes of all types, since a document may describe nodes of any type."""
    return current.merged(map(current.triples_of, built_in.schemas().values()))
