"""What DCAT-AP portals read from the distributions of a publication."""

import rdflib

from connectors import rdf
from tests.support.fdp import read
from tests.support.hubs import ok
from tests.support.publishing import publish

DCAT, DCTERMS, RDFS = (rdflib.Namespace(each.iri) for each in (rdf.DCAT, rdf.DCT, rdf.RDFS))


def test_formats_are_eu_file_types_and_no_access_url_has_a_label(hub, user, workspace):
    dataset = publish(user, workspace, {"counts.csv": b"a,b\n"})
    graph, subject = read(hub.anonymous, dataset.iri), rdflib.URIRef(dataset.iri)
    for each in list(graph.objects(subject, DCAT.distribution)):
        graph += read(hub.anonymous, str(each))

    types = {
        (str(graph.value(each, DCTERMS["format"])), str(kind)) for each, kind in graph.subject_objects(DCAT.mediaType)
    }
    pages = set(graph.objects(None, DCAT.accessURL))

    eu, iana = (
        "http://publications.europa.eu/resource/authority/file-type",
        "https://www.iana.org/assignments/media-types",
    )
    assert types == {(f"{eu}/CSV", f"{iana}/text/csv"), (f"{eu}/ZIP", f"{iana}/application/zip")}
    assert [graph.value(each, RDFS.label) for each in pages] == [None]
    assert dataset.title in ok(hub.anonymous.get(str(pages.pop()), headers={"Accept": "text/html"})).text
