"""Whatever is sent is either refused with a reason, or kept so that it conforms and survives a round trip."""

import pyshacl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from app.accounts import superadmin, users
from app.assembly import open_hub
from app.catalog import browsing, harvested, urls
from app.catalog.record import Layer
from app.errors import DomainError
from app.fdp import profiles, renditions, validation, writing
from app.fdp.documents import Documents
from app.settings import Settings
from connectors import rdf
from connectors.formats.tidy import tidy
from tests.support.datasets import arbitrary_datasets, full_dataset
from tests.support.fdp import document
from tests.support.hubs import ADMIN_PASSWORD, unique

PROPERTIES = """a dct:title dct:description dct:publisher dct:creator dct:license dct:rights dct:accessRights dct:issued
    dct:modified dct:hasVersion dcat:version dct:conformsTo dct:isPartOf dct:hasPart dct:temporal dct:spatial dcat:theme
    dcat:themeTaxonomy dcat:mediaType dcat:format dcat:byteSize dcat:accessURL dcat:downloadURL dcat:keyword
    dcat:landingPage dct:language dct:identifier dcat:distribution dcat:contactPoint ex:other"""
VALUES = [
    *[
        "<>",
        "<#part>",
        "<#rights>",
        "</fdp>",
        "</fdp#publisher>",
        "ex:a",
        "ex:b",
        "<urn:a:%00>",
        "[]",
        '""',
        '"text"',
        '"text/csv"',
        '"x"@nl',
        "12",
        "-1",
        "1.5",
    ],
    *['"2024"', '"2024-02-30"^^xsd:date', '"2024-02-03+01:00"^^xsd:date', '"2024"^^xsd:gYear', '"x"^^xsd:dateTime'],
    *["dcat:Dataset", "foaf:Agent", '[ foaf:name "One", "Two" ]', '[ foaf:name "One" ; ex:knows [ ex:of <> ] ]'],
    '[ a dct:PeriodOfTime ; dcat:startDate "2020-01-01"^^xsd:date ]',
]
STATEMENTS = st.lists(st.tuples(st.sampled_from(PROPERTIES.split()), st.sampled_from(VALUES)), max_size=3)


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    with open_hub(Settings(data=tmp_path_factory.mktemp("site"), admin_password=ADMIN_PASSWORD)) as site:
        superadmin.create_if_missing(site)
        with site.read() as db:
            admin = users.by_username(db, "admin")
        parents = {"catalog": site.url("/fdp")}
        for layer, child in (("catalog", "dataset"), ("dataset", "distribution")):
            made = writing.create(site, admin, Layer(layer), sent(document(layer, parents[layer])))
            parents[child] = urls.iri_of(site, made)
        yield site, admin, parents, rdf.to_graph(profiles.shipped_shapes(site))


def sent(text):
    return writing.Sent(text.encode(), rdf.TURTLE)


@settings(max_examples=40)
@given(layer=st.sampled_from(["catalog", "dataset", "distribution"]), statements=STATEMENTS)
def test_a_document_is_refused_or_kept_well(place, layer, statements):
    site, admin, parents, shapes = place
    more = " ; ".join(" ".join(each) for each in statements)
    try:
        record = writing.create(site, admin, Layer(layer), sent(document(layer, parents[layer], more=more)))
    except DomainError as refusal:
        assert "cannot be applied" not in str(refusal)
        return
    with site.read() as db:
        shown = list(Documents(db).description(record))
    again = writing.replace(site, admin, layer, record.id, sent(renditions.serialize(shown, rdf.TURTLE).decode()))

    assert pyshacl.validate(rdf.to_graph(shown), shacl_graph=shapes)[0]
    with site.read() as db:
        assert len(list(Documents(db).description(again))) == len(shown)


def test_an_ordinary_record_needs_no_pyshacl(place):
    site, admin, parents, _ = place
    more = 'dct:issued "2024-05-01"^^xsd:date ; dct:modified "2024"^^xsd:gYear ; dct:creator [ foaf:name "Example" ]'
    record = writing.create(site, admin, Layer.DATASET, sent(document("dataset", parents["dataset"], more=more)))

    with site.read() as db:
        assert validation.quick_check(site).clears(Documents(db).description(record))


@settings(max_examples=15)
@given(dataset=arbitrary_datasets)
@example(dataset=full_dataset())
def test_any_harvested_description_gives_documents_that_conform(place, dataset):
    site, _, _, shapes = place
    with site.write(None) as tx:
        catalog = harvested.put_catalog(tx, "source", full_dataset(), private=False)
        harvested.save(tx, "source", [harvested.Harvested("key", tidy(dataset), None, None, unique("hash"), None)])
    with site.read() as db:
        [record] = browsing.children(db, None, catalog, Layer.DATASET)
        for each in (catalog, record, *browsing.children(db, None, record, Layer.DISTRIBUTION)):
            shown = Documents(db).description(each)
            if not validation.quick_check(site).clears(shown):
                conforms, _, text = pyshacl.validate(rdf.to_graph(shown), shacl_graph=shapes)
                assert conforms, text
            assert len(rdf.parse(renditions.serialize(shown, rdf.RDF_XML), rdf.RDF_XML)) == len(list(shown))
