"""The endpoints of the hub that documents point to."""

from pathlib import PurePosixPath

from app.catalog.record import Layer, Origin, Record
from app.fdp.graph import Graph
from app.store.hub import Hub
from connectors import __version__, rdf
from connectors.dataset import Access
from connectors.fdp.vocabulary import FDP, R3D
from connectors.formats.values.rights import EU_URIS
from connectors.rdf import DCAT, DCT, RDF, Literal, NamedNode

TRIG = "application/trig"
N_QUADS = "application/n-quads"
SPECIFICATION = NamedNode("https://specs.fairdatapoint.org/v1.2")
# What the root says of itself, whatever is written to it.
FIXED_ON_ROOT = (DCAT.endpointURL, DCAT.endPointURL, FDP.conformsToFdpSpec, FDP.hasSoftwareVersion)

_FRAGMENTS_SPECIFICATION = NamedNode("https://www.hydra-cg.com/spec/latest/triple-pattern-fragments/")
_APIS = {
    "oai-pmh": ("OAI-PMH", "/oai"),
    "sparql": ("SPARQL", "/fdp/sparql"),
    "fragments": ("Triple Pattern Fragments", "/fdp/fragments"),
}
_RDF_EXTENSIONS = {
    ".ttl": rdf.TURTLE,
    ".nt": rdf.N_TRIPLES,
    ".n3": rdf.N3,
    ".rdf": rdf.RDF_XML,
    ".jsonld": rdf.JSON_LD,
    ".trig": TRIG,
    ".nq": N_QUADS,
}


def advertise(hub: Hub, record: Record, graph: Graph, subject: NamedNode) -> None:
    if record.layer == Layer.REPOSITORY:
        _of_root(hub, graph, subject)
    elif rdf_syntax(hub, record):
        service = NamedNode(f"{subject.value}#fragments")
        graph.add(subject, DCAT.accessService, service)
        graph.add(service, RDF.type, DCAT.DataService)
        graph.add(service, DCT.title, Literal("Triple Pattern Fragments of this file", language="en"))
        graph.add(service, DCAT.endpointURL, NamedNode(f"{subject.value}/fragments"))
        graph.add(service, DCT.conformsTo, _FRAGMENTS_SPECIFICATION)
        graph.add(_FRAGMENTS_SPECIFICATION, RDF.type, DCT.Standard)


def rdf_syntax(hub: Hub, record: Record) -> str | None:
    """The media type, if the record stands for an RDF file of ours that is small enough to offer as fragments."""
    if record.origin != Origin.DERIVED or record.collection_id is None:
        return None
    file = record.dataset.distributions[0]
    if file.size is None or file.size > hub.settings.fdp_fragment_file_bytes:
        return None
    if file.media_type in _RDF_EXTENSIONS.values():
        return file.media_type
    return _RDF_EXTENSIONS.get(PurePosixPath(file.title or "").suffix.lower())


def _of_root(hub: Hub, graph: Graph, root: NamedNode) -> None:
    graph.add(root, DCAT.endpointURL, root)
    graph.add(root, DCAT.endPointURL, root)  # as version 1.2 spells it
    graph.add(root, FDP.conformsToFdpSpec, SPECIFICATION)
    graph.add(root, FDP.hasSoftwareVersion, Literal(f"Fairhaven {__version__}"))
    graph.default(root, DCAT.endpointDescription, NamedNode(hub.url("/api/schema/openapi.json")))
    graph.default(root, DCT.accessRights, NamedNode(EU_URIS[Access.OPEN]))
    graph.add(root, R3D.policy, NamedNode(hub.url("/preservation-policy")))
    for name, (kind, path) in _APIS.items():
        api = NamedNode(f"{root.value}#{name}")
        graph.add(root, R3D.api, api)
        graph.add(api, RDF.type, R3D.Api)
        graph.add(api, R3D.apiType, Literal(kind))
        graph.add(api, R3D.apiUrl, NamedNode(hub.url(path)))
