import json
import subprocess
import sys
from functools import cache

import pyshacl
import pytest
import rdflib
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree

from connectors import formats, rdf
from connectors.dataset import Agent, Dataset, Identifier, Text
from connectors.errors import FormatError
from connectors.formats import dcat
from connectors.formats.citation import STYLES, cite
from connectors.formats.schema_org.writer import markup, script
from connectors.formats.tidy import tidy
from connectors.formats.values.text import line
from tests.support.datasets import arbitrary_datasets, full_dataset
from tests.support.outside import FIXTURES, ROOT, sample

WRITABLE = [each for each in formats.FORMATS.values() if each.writer]
SUBJECT = rdf.NamedNode("https://hub.example.org/dataset/1")


@cache
def schemas():
    return etree.XMLSchema(etree.parse(sample("oai-pmh/xsd/all.xsd")))


@settings(max_examples=120)
@given(arbitrary_datasets)
@example(full_dataset())
@example(Dataset())
def test_xml_is_valid_for_any_dataset(dataset):
    for each in WRITABLE:
        if each.schema:
            schemas().assertValid(etree.fromstring(formats.write(dataset, each.name)))


@settings(max_examples=60)
@given(arbitrary_datasets)
def test_any_dataset_can_be_written_in_every_format_and_found_again(dataset):
    dataset.titles.insert(0, Text("A title"))
    assert tidy(tidy(dataset)) == tidy(dataset)
    for each in WRITABLE:
        assert formats.read(formats.write(dataset, each.name)).title == "A title", each.name
    assert all("A title" in cite(dataset, style) for style in STYLES)


@given(st.text("ab é\\{}%&$#_~^@\"-`'!,=(", max_size=12))
def test_bibtex_keeps_text_as_text(text):
    dataset = Dataset(titles=[Text(f"A{text}")], creators=[Agent(f"B and{text}", kind="Organizational")])
    result = formats.read(formats.write(dataset, "bibtex"))
    assert (result.title, result.creators[0].name) == (line(f"A{text}"), line(f"B and{text}"))


def test_dcat_passes_the_profiles_shapes_and_has_no_blank_nodes():
    shapes = rdflib.Graph()
    for name in ("shapes.ttl", "range.ttl"):
        shapes.parse(sample(f"fdp/dcat-ap-3.0.1/{name}"))
    harvested = [
        each for path in sorted((FIXTURES / "formats").iterdir()) for each in formats.read_all(path.read_bytes())
    ]
    datasets = enumerate([Dataset(), full_dataset(), *harvested])
    triples = [triple for n, each in datasets for triple in dcat.to_triples(each, rdf.NamedNode(f"{SUBJECT.value}{n}"))]

    conforms, _, report = pyshacl.validate(rdf.to_graph(triples), shacl_graph=shapes)

    assert conforms, report
    assert not any(isinstance(term, rdf.BlankNode) for each in triples for term in each)


@pytest.mark.parametrize("name", ["datacite", "eudatextended"])
def test_type_and_identifier_are_always_written(name):
    root = etree.fromstring(formats.payload(Dataset(landing_page="https://example.org/a"), name))
    assert root.findtext(".//{*}identifier") == "https://example.org/a"
    assert root.find(".//{*}resourceType").get("resourceTypeGeneral") == "Other"
    assert root.findtext(".//{*}publisher") == ":unav"


def test_a_handle_is_the_identifier_when_there_is_no_doi():
    own = [Identifier("https://example.org/a", "URL"), Identifier("https://hdl.handle.net/20.500.12345/a", "URL")]
    identifier = etree.fromstring(formats.write(Dataset(identifiers=own), "datacite")).find("{*}identifier")
    assert (identifier.text, identifier.get("identifierType")) == ("20.500.12345/a", "Handle")


def test_a_type_newer_than_the_schema_survives_as_text():
    kind = etree.fromstring(formats.write(Dataset(resource_type_general="Poster"), "datacite")).find("{*}resourceType")
    assert (kind.get("resourceTypeGeneral"), kind.text) == ("Other", "Poster")


def test_a_payload_can_be_embedded():
    payload = formats.payload(full_dataset(), "oai_datacite")
    outer = etree.fromstring(f'<metadata xmlns="urn:outer">{payload}</metadata>')
    assert formats.read_element(outer[0]).doi == "10.5072/River.1"


def test_page_markup_suits_search_engines_and_cannot_end_its_script():
    dataset = Dataset(titles=[Text("</script><!--")], descriptions=[Text("Short.")])
    embedded = script(dataset, catalog=("https://hub.example.org/catalog/1", "Water"))
    assert "<" not in embedded
    found = json.loads(embedded)
    assert (found["name"], found["includedInDataCatalog"]["name"]) == ("</script><!--", "Water")
    assert found["description"].startswith("Short. ") and len(found["description"]) >= 50
    assert len(markup(Dataset(descriptions=[Text("a" * 6000)]))["description"]) == 5000
    predicates = {each.predicate.value for each in rdf.parse(embedded.encode(), rdf.JSON_LD)}
    assert "https://schema.org/name" in predicates


TITLE, DOI = "Température of the Example River & its springs", "https://doi.org/10.5072/River.1"


@pytest.mark.parametrize(
    ("style", "citation"),
    [
        (
            "apa",
            f"Researcher, E., & Example Institute. (2024). {TITLE} (Version 1.2) [Data set]. Example Archive. {DOI}",
        ),
        (
            "datacite",
            f"Researcher, Example; Example Institute (2024): {TITLE}. V. 1.2. Example Archive. (Dataset). {DOI}",
        ),
        (
            "harvard",
            f"Researcher, E. and Example Institute (2024) ‘{TITLE}’. Version 1.2. Example Archive. "
            f"Available at: {DOI}.",
        ),
        (
            "chicago",
            f"Researcher, Example, and Example Institute. 2024. “{TITLE}.” Version 1.2. Example Archive. {DOI}.",
        ),
    ],
)
def test_citation(style, citation):
    assert cite(full_dataset(), style) == citation


def test_apa_without_authors_and_with_many():
    assert cite(Dataset(titles=[Text("Why?")])) == "Why? [Data set]. (n.d.)."
    crowd = [Agent(f"Author{letter}, First-Second Third") for letter in "abcdefghijklmnopqrstuvwxyz"]
    assert "Authors, F.-S. T., . . . Authorz, F.-S. T. (n.d.)." in cite(Dataset(creators=crowd))


@pytest.mark.parametrize(("name", "message"), [("ddi25", "read but not written"), ("marc", "no format marc")])
def test_an_impossible_target_is_refused(name, message):
    with pytest.raises(FormatError, match=message):
        formats.write(Dataset(), name)


def test_importing_the_registry_loads_no_slow_library():
    probe = (
        "import sys, connectors.formats; print({'rdflib', 'bibtexparser', 'iso639', 'pylatexenc'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], cwd=ROOT, text=True).strip() == "set()"
