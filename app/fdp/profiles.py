"""The profile of each layer, and the shapes that it points to: ours, and any that the site adds."""

import uuid
from pathlib import Path

from app import shipped
from app.catalog.record import Layer
from app.errors import ConfigurationError
from app.fdp import layers
from app.fdp.graph import Graph, relabelled
from app.fdp.vocabulary import PROF
from app.store.hub import Hub, per_hub
from connectors import rdf
from connectors.errors import FormatError
from connectors.rdf import DCT, RDF, RDFS, BlankNode, Literal, NamedNode, Triple

_COMMON = "common"
_SYNTAXES = {".jsonld": rdf.JSON_LD, ".json": rdf.JSON_LD, ".rdf": rdf.RDF_XML, ".xml": rdf.RDF_XML}


def iri(hub: Hub, layer: str) -> NamedNode:
    """Return the IRI of a record type's profile."""
    return NamedNode(hub.url(f"/fdp/profile/{layer}"))


def definition_id(layer: str) -> str:
    """Return the UUID by which the reference's API knows a record type. It is the same on every site."""
    return str(uuid.uuid5(uuid.NAMESPACE_URL, layers.CLASSES[layer][0].value))


def profile(hub: Hub, layer: str) -> Graph:
    """Describe a record type's profile, with a link to its shapes."""
    graph, subject = Graph(), iri(hub, layer)
    shapes, name = NamedNode(f"{subject.value}#shapes"), layers.label(layer)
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


def shapes_of(hub: Hub, layer: str) -> list[Triple]:
    """Return the shapes that a record type's profile points to."""
    # The root is a data service too.
    names = (layer, Layer.DATA_SERVICE, _COMMON) if layer == Layer.REPOSITORY else (layer, _COMMON)
    return [*(each for name in names for each in _shipped(hub)[name]), *site_shapes(hub)]


def shipped_shapes(hub: Hub) -> list[Triple]:
    """Return the built-in shapes of all types, since a document may describe nodes of any type."""
    return [each for shapes in _shipped(hub).values() for each in shapes]


@per_hub
def site_shapes(hub: Hub) -> list[Triple]:
    return [each for at, path in enumerate(hub.settings.fdp_shapes) for each in read_shapes(Path(path), f"site{at}")]


@per_hub
def _shipped(hub: Hub) -> dict[str, list[Triple]]:
    return {name: read_shapes(shipped.PROFILES / "fdp" / f"{name}.ttl", name) for name in (_COMMON, *map(str, Layer))}


def read_shapes(path: Path, name: str) -> list[Triple]:
    """Read a file of shapes. Blank nodes are labelled by file and position, so that every process agrees."""
    try:
        syntax = _SYNTAXES.get(path.suffix.lower(), rdf.TURTLE)
        triples = rdf.parse(path.read_bytes(), syntax, base=f"urn:fairhaven:shape:{name}")
    except (OSError, FormatError) as error:
        raise ConfigurationError(f"The shapes in {path} cannot be read. {error}") from error
    return list(Graph(relabelled(triples, lambda number: BlankNode(f"{name}-{number}"))))
