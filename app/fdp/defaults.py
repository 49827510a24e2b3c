"""Values that the specifications require and people leave out, and the types of the nodes that a record points at."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from app.catalog.record import Layer
from app.fdp.graph import Graph, Node
from app.settings import Settings
from connectors.formats.dcat.vocabulary import MEDIA_TYPES, SKOS, VCARD
from connectors.formats.tidy import media_type
from connectors.formats.values import file_types
from connectors.rdf import DCAT, DCT, FOAF, RDF, RDFS, Literal, NamedNode, Term, Triple

EU_THEMES = "http://publications.europa.eu/resource/authority/data-theme"
KNOWN_NAMES = {
    EU_THEMES: "Data theme",
    f"{EU_THEMES}/AGRI": "Agriculture, fisheries, forestry and food",
    f"{EU_THEMES}/ECON": "Economy and finance",
    f"{EU_THEMES}/EDUC": "Education, culture and sport",
    f"{EU_THEMES}/ENER": "Energy",
    f"{EU_THEMES}/ENVI": "Environment",
    f"{EU_THEMES}/GOVE": "Government and public sector",
    f"{EU_THEMES}/HEAL": "Health",
    f"{EU_THEMES}/INTR": "International issues",
    f"{EU_THEMES}/JUST": "Justice, legal system and public safety",
    f"{EU_THEMES}/REGI": "Regions and cities",
    f"{EU_THEMES}/SOCI": "Population and society",
    f"{EU_THEMES}/TECH": "Science and technology",
    f"{EU_THEMES}/TRAN": "Transport",
}
# The class of a property's values, and the name that DCAT-AP then asks of them.
_RANGES: dict[NamedNode, tuple[NamedNode, NamedNode | None]] = {
    DCT.publisher: (FOAF.Agent, FOAF.name),
    DCAT.theme: (SKOS.Concept, SKOS.prefLabel),
    DCAT.themeTaxonomy: (SKOS.ConceptScheme, DCT.title),
    DCT.license: (DCT.LicenseDocument, None),
    DCT.rights: (DCT.RightsStatement, None),
    DCT.accessRights: (DCT.RightsStatement, None),
    DCT.conformsTo: (DCT.Standard, None),
    DCT.language: (DCT.LinguisticSystem, None),
    DCAT.mediaType: (DCT.MediaType, None),
    DCT.format: (DCT.MediaTypeOrExtent, None),
}
_NAMES = (FOAF.name, SKOS.prefLabel, RDFS.label, DCT.title, VCARD.fn)


@dataclass(frozen=True)
class Heritage:
    """What a record takes from above when it does not say otherwise."""

    publisher: NamedNode
    about_publisher: list[Triple]
    license: Term


def fill(graph: Graph, layer: str, subject: NamedNode, heritage: Heritage, settings: Settings) -> None:
    if layer == Layer.REPOSITORY:
        graph.default(subject, DCT.title, Literal(settings.site_name))
    if titles := graph.values(subject, DCT.title):
        graph.default(subject, DCT.description, titles[0])
        graph.default(subject, RDFS.label, titles[0])
    graph.default(subject, DCT.identifier, Literal(subject.value))
    graph.default(subject, DCT.license, heritage.license)
    _publisher(graph, subject, heritage)
    graph.default(subject, DCAT.version, Literal(settings.fdp_version))
    # DCAT-AP wants an IRI on a dataset, where the other specifications want the version as text.
    current = subject if layer == Layer.DATASET else graph.values(subject, DCAT.version)[0]
    graph.default(subject, DCT.hasVersion, current)
    if layer == Layer.CATALOG:
        graph.default(subject, DCAT.themeTaxonomy, NamedNode(settings.fdp_theme_taxonomy))
    if layer == Layer.DATASET:
        graph.default(subject, DCAT.theme, NamedNode(settings.fdp_theme))
    if layer == Layer.DISTRIBUTION:
        _way_to_the_data(graph, subject)


def type_values(graph: Graph, subject: NamedNode) -> None:
    for predicate, (kind, naming) in _RANGES.items():
        for node in graph.nodes(subject, predicate):
            graph.add(node, RDF.type, kind)
            if naming and not graph.values(node, naming):
                graph.add(node, naming, *_name(graph, node, whole=kind == FOAF.Agent))


def _publisher(graph: Graph, subject: NamedNode, heritage: Heritage) -> None:
    graph.default(subject, DCT.publisher, heritage.publisher)
    if heritage.publisher in graph.values(subject, DCT.publisher):
        stated = graph.predicates(heritage.publisher)
        graph.update(each for each in heritage.about_publisher if each.predicate not in stated)


def _way_to_the_data(graph: Graph, subject: NamedNode) -> None:
    for stated in graph.values(subject, DCAT.mediaType)[:1]:
        if (kind := media_type(stated.value)) and not graph.values(subject, DCT.format):
            graph.add(subject, DCT.format, node := NamedNode(file_types.file_type(kind)))
            graph.add(node, SKOS.inScheme, NamedNode(file_types.SCHEME))
    for download in graph.values(subject, DCAT.downloadURL)[:1]:
        graph.default(subject, DCAT.accessURL, download)
        graph.default(subject, DCAT.mediaType, MEDIA_TYPES["application/octet-stream"])


def _name(graph: Graph, node: Node, *, whole: bool) -> list[Term]:
    """Another name that the node has, or else one made from its IRI. A blank node without a name stays without."""
    others = [each for predicate in _NAMES for each in graph.values(node, predicate) if isinstance(each, Literal)]
    if others or not isinstance(node, NamedNode):
        return [*others[:1]]
    if node.value in KNOWN_NAMES:
        return [Literal(KNOWN_NAMES[node.value], language="en")]
    last = unquote(re.split("[/#]", node.value.rstrip("/#"))[-1]).replace("_", " ")
    return [Literal(last if last.isprintable() and not whole else node.value)]
