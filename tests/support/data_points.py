"""Another site's FAIR Data Point or DCAT catalog, as Turtle documents by path, and what a hub then serves of it."""

from app.catalog import browsing, urls
from app.catalog.record import Layer
from app.fdp import renditions
from connectors import rdf
from connectors.formats.dcat.graph import Graph, Resource
from tests.support.loopback import Reply

PREFIXES = """
@prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix ldp: <http://www.w3.org/ns/ldp#> . @prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix fdp: <https://w3id.org/fdp/fdp-o#> . @prefix adms: <http://www.w3.org/ns/adms#> .
@prefix spdx: <http://spdx.org/rdf/terms#> . @prefix hydra: <http://www.w3.org/ns/hydra/core#> .
@prefix ex: <https://example.org/> .
"""
EX = rdf.Namespace("https://example.org/")


def answering(documents):
    """The documents may be changed while they are served. Text is sent as it is, behind the prefixes."""

    def answer(request):
        document = documents.get(request.path, Reply("Not here", 404))
        is_text = isinstance(document, str)
        return Reply(PREFIXES + document, headers={"Content-Type": rdf.TURTLE}) if is_text else document

    return answer


def layer(kind, title, more="", **members):
    """A record with a document of its own. Each of `members` is a relation, as in `dct_hasPart`, with its paths."""
    text = f'<> a {kind}; dct:title "{title}"; fdp:metadataIdentifier <#id> {more} .'
    for relation, paths in members.items():
        listed = ", ".join(f"<{each}>" for each in paths.split())
        text += f"""<#{relation}> a ldp:DirectContainer; ldp:membershipResource <>;
            ldp:hasMemberRelation {relation.replace("_", ":")}; ldp:contains {listed} ."""
    return text


def served_as(harvester, record, media_type=rdf.TURTLE):
    """The record's node in the document that the hub serves for it."""
    with harvester.hub.read() as db:
        graph = Graph(rdf.parse(renditions.document(db, None, record, media_type), media_type))
    return Resource(graph, rdf.NamedNode(urls.iri_of(harvester.hub, record)))


def served_files(harvester, record):
    """The nodes of a dataset's distributions, each in its own document, by title."""
    with harvester.hub.read() as db:
        files = browsing.children(db, None, record, Layer.DISTRIBUTION)
    return {each.dataset.title: served_as(harvester, each) for each in files}
