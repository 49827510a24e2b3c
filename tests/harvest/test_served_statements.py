"""The FAIR Data Point says of a harvested record what its source said, and no more."""

import pytest

from connectors import formats, rdf
from connectors.dataset import Access, Checksum
from connectors.formats.dcat.vocabulary import SKOS
from connectors.formats.values.file_types import AUTHORITY
from connectors.rdf import DCAT, DCT, FOAF, RDF, RDFS
from tests.support.data_points import EX, PREFIXES, answering, layer, served_as, served_files
from tests.support.harvesting import page, record, scripted

OPEN, CLOSED = "https://creativecommons.org/publicdomain/zero/1.0/", "https://example.org/research-only"


@pytest.fixture
def harvest(harvester, served):
    """Harvests a catalog whose one dataset has these statements, and gives that record."""

    def one(statements, catalog=""):
        text = f'<> a dcat:Catalog; dcat:dataset <#a> {catalog} . <#a> a dcat:Dataset; dct:title "A"; {statements} .'
        source = harvester.add(served(answering({"/": text})).url + "/", "fdp")
        assert harvester.run(source).status == "succeeded"
        [held] = harvester.records(source).values()
        return held

    return one


def file(title, more=""):
    return f'dcat:distribution [ dct:title "{title}"; dcat:downloadURL ex:{title} {more} ]'


def licences(dataset):
    return [each.uri for each in dataset.licenses]


def test_files_keep_their_own_licences_and_the_dataset_takes_neither(harvester, harvest):
    held = harvest(f"{file('totals', f'; dct:license <{OPEN}>')}; {file('answers', f'; dct:license <{CLOSED}>')}")

    files = served_files(harvester, held)

    assert {title: each.texts(DCT.license) for title, each in files.items()} == {"totals": [OPEN], "answers": [CLOSED]}
    assert [each.label for each in served_as(harvester, held).all(DCT.license)] == ["unknown"]
    assert [licences(each) for each in (held.dataset, *held.dataset.distributions)] == [[], [OPEN], [CLOSED]]


def test_a_datasets_licence_reaches_none_of_its_files(harvester, harvest):
    held = harvest(f"dct:license <{OPEN}>; {file('answers', f'; dct:license <{CLOSED}>')}; {file('notes')}")

    files = served_files(harvester, held)

    assert served_as(harvester, held).texts(DCT.license) == [OPEN]
    assert files["answers"].texts(DCT.license) == [CLOSED]
    assert [each.label for each in files["notes"].all(DCT.license)] == ["unknown"]


def test_one_files_licence_does_not_cover_a_file_that_states_none(harvest):
    assert harvest(f"{file('totals', f'; dct:license <{OPEN}>')}; {file('answers')}").dataset.licenses == []


def test_the_publisher_is_the_source_catalogs(harvester, harvest):
    held = harvest(file("letters"), '; dct:publisher ex:museum . ex:museum foaf:name "Example Museum"')

    for node in (served_as(harvester, held), served_files(harvester, held)["letters"]):
        assert [(each.iri, each.label) for each in node.all(DCT.publisher)] == [(EX.museum.value, "Example Museum")]
    assert held.dataset.publisher.name == "Example Museum"


@pytest.mark.parametrize("protocol", ["fdp", "oai-pmh"])
def test_what_the_source_leaves_out_is_unknown_and_is_read_back_as_absent(harvester, harvest, served, protocol):
    if protocol == "fdp":
        held = harvest(file("letters"))
    else:
        harvester.run(source := harvester.add(served(scripted(page(record("a")))).url))
        [held] = harvester.records(source).values()

    node = served_as(harvester, held)

    demanded = node.all(DCT.publisher, DCAT.theme, DCAT.version, DCT.license)
    assert [each.label for each in demanded] == ["unknown"] * 4
    read = formats.read(rdf.serialize(node.graph, rdf.TURTLE))
    assert (read.publisher, read.disciplines, read.version, read.licenses) == (None, [], None, [])


@pytest.mark.parametrize("syntax", [rdf.TURTLE, rdf.RDF_XML, rdf.JSON_LD])
def test_every_statement_about_a_dataset_and_its_parts_is_served(harvester, harvest, syntax):
    held = harvest(
        """ex:count 1200; <https://schema.org/award> "Gold"@en; dct:conformsTo ex:model; dcat:contactPoint ex:desk;
        ex:cohort [ ex:visits [ ex:every "year" ] ]; dcat:distribution [ dct:title "On paper" ]"""
    )

    node = served_as(harvester, held, syntax)

    stated = {(each.predicate.value, str(each.object)) for each in node.graph.about(node.term)}
    assert stated >= {
        (EX.count.value, '"1200"^^<http://www.w3.org/2001/XMLSchema#integer>'),
        ("https://schema.org/award", '"Gold"@en'),
        (DCT.conformsTo.value, str(EX.model)),
        (DCAT.contactPoint.value, str(EX.desk)),
    }
    assert node.all(EX.cohort)[0].all(EX.visits)[0].text(EX.every) == "year"
    assert [each.label for each in node.all(DCAT.distribution)] == ["On paper"]


def test_a_distribution_keeps_its_details_and_its_format_gives_its_media_type(harvester, harvest):
    details = f""", ex:part2; dct:description "A row per visit."; dct:format <{AUTHORITY}CSV>; ex:rows 7;
        dct:rights [ dct:description "Cite us." ]; dct:accessRights "restricted access";
        spdx:checksum [ spdx:algorithm spdx:checksumAlgorithm_md5; spdx:checksumValue "00FF" ]"""
    held = harvest(file("visits", details))

    node, [read] = served_files(harvester, held)["visits"], held.dataset.distributions

    assert node.texts(DCAT.downloadURL) == [EX.visits.value, EX.part2.value]
    assert (node.text(DCT.description), node.text(EX.rows), node.texts(DCT.format)) == (
        "A row per visit.",
        "7",
        [f"{AUTHORITY}CSV"],
    )
    assert node.text(DCAT.mediaType).endswith("/text/csv")
    assert (read.media_type, read.other_download_urls, read.checksums) == (
        "text/csv",
        [EX.part2.value],
        [Checksum("md5", "00ff")],
    )
    assert (read.access, read.licenses, read.rights[0].name) == (Access.RESTRICTED, [], "Cite us.")
    assert formats.read(formats.write(held.dataset, "dcat")).distributions == [read]


def test_dcat_that_comes_over_oai_pmh_is_kept_as_well(harvester, served):
    triples = rdf.parse(f'{PREFIXES} ex:a a dcat:Dataset; dct:title "A"; ex:count "12" .'.encode(), rdf.TURTLE)
    metadata = rdf.serialize(triples, rdf.RDF_XML).decode().partition("?>")[2]
    harvester.run(source := harvester.add(served(scripted(page(record("a", metadata=metadata)))).url))

    [held] = harvester.records(source).values()

    assert served_as(harvester, held).texts(EX.count) == ["12"]


def test_a_records_place_at_its_source_is_not_its_place_here(harvester, served):
    documents = {
        "/": layer("dcat:Catalog", "C", dcat_dataset="/a"),
        "/a": layer("dcat:Dataset", "A", "; dct:isPartOf </>"),
    }
    harvester.run(source := harvester.add((url := served(answering(documents)).url) + "/", "fdp"))

    node = served_as(harvester, harvester.records(source)[f"{url}/a"])

    assert node.texts(DCT.isPartOf) == [harvester.hub.url(f"/fdp/catalog/{source.id}")]
    assert [(each.iri, each.texts(DCT.isPartOf)) for each in node.all(RDFS.seeAlso)] == [(f"{url}/a", [f"{url}/"])]


def test_a_source_says_nothing_about_this_hubs_records(harvester, harvest):
    ours = harvester.hub.url("/fdp/dataset/other")

    node = served_as(harvester, harvest(f"dct:relation <{ours}> . <{ours}> dct:license <{OPEN}>"))

    assert [(each.iri, each.properties) for each in node.all(DCT.relation)] == [(ours, {})]


def test_odd_statements_break_no_syntax(harvester, harvest):
    held = harvest('dct:publisher "Just a name"; <https://example.org/12> "x"; ex:note "a\\u0001b"; ' + file("f"))

    as_xml, as_turtle = (served_as(harvester, held, each) for each in (rdf.RDF_XML, rdf.TURTLE))

    assert (as_xml.text(EX.note), as_turtle.text(EX["12"])) == ("ab", "x")
    assert served_files(harvester, held)["f"].all(DCT.publisher)[0].text(FOAF.name) == "Just a name"


def test_a_series_stays_a_series_and_a_sources_default_discipline_shows(harvester, served):
    documents = {"/": layer("dcat:DatasetSeries", "S")}
    harvester.run(source := harvester.add(served(answering(documents)).url + "/", "fdp", defaultDiscipline="Physics"))

    node = served_as(harvester, *harvester.records(source).values())

    assert DCAT.DatasetSeries.value in node.texts(RDF.type)
    assert [each.text(SKOS.prefLabel) for each in node.all(DCAT.theme)] == ["Physics"]
