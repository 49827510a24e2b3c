"""One dataset, written by hand in every format, gives the same values."""

import codecs
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from connectors import formats, xml
from connectors.dataset import Access, Box, Date, Identifier, Instrument, Organisation, Period, Related
from connectors.errors import FormatError
from connectors.formats import ReadOptions
from tests.support.datasets import ORCID, ROR
from tests.support.outside import FIXTURES

FOLDER = FIXTURES / "formats"
REFERENCES = ["csl.json", "entry.bib", "entry.ris"]
WITH_INSTRUMENT = ["datacite-4.xml", "datacite.json", "eudat.xml", "dcat.ttl", "schema-org.jsonld"]
RICH = [*WITH_INSTRUMENT, "oai_dc.xml", "datacite-3-response.xml", "ddi25.xml", "iso19139.xml"]
DC = '<dc xmlns="http://purl.org/dc/elements/1.1/"><title>A</title>{}</dc>'
RECORD = '<record xmlns="http://www.openarchives.org/OAI/2.0/"><header{}><identifier>oai:x:1</identifier></header>{}</record>'


def read(name, *arguments):
    return formats.read((FOLDER / name).read_bytes(), *arguments)


@pytest.mark.parametrize("name", RICH + REFERENCES)
def test_citation_fields(name):
    dataset = read(name)
    assert dataset.title == "Température of the Example River & its springs"
    assert dataset.description.split() == ["Hourly", "readings", "at", "three", "stations."]
    assert [each.name for each in dataset.creators] == ["Researcher, Example", "Example Institute"]
    assert dataset.identifiers[0] == Identifier("10.5072/River.1", "DOI")
    assert dataset.landing_page == "https://example.org/river"
    assert (dataset.publisher.name, dataset.year, dataset.resource_type_general) == ("Example Archive", 2024, "Dataset")
    assert [each.text for each in dataset.keywords] == ["water", "temperature"]
    assert dataset.languages == ["de"]


@pytest.mark.parametrize("name", RICH)
def test_orcid_rights_and_coverage(name):
    dataset = read(name)
    assert dataset.creators[0].orcid == ORCID
    assert [each.spdx for each in dataset.licenses] == ["CC-BY-4.0"]
    assert dataset.access == Access.OPEN
    assert [each.box for each in dataset.places] == [Box(4.25, 51, 6.5, 52.5)]
    assert dataset.periods == [Period("2020", "2022")]


@pytest.mark.parametrize("name", [each for each in RICH if each != "iso19139.xml"])
def test_funding(name):
    assert [(each.funder, each.award_number) for each in read(name).funding] == [("Example Fund", "W-17")]


@pytest.mark.parametrize("name", WITH_INSTRUMENT)
def test_instruments(name):
    assert read(name).instruments == [Instrument("Thermal probe", Identifier("10.5072/probe", "DOI"))]


@pytest.mark.parametrize(
    "name", ["datacite-4.xml", "datacite.json", "ddi25.xml", "iso19139.xml", "dcat.ttl", "schema-org.jsonld"]
)
def test_affiliations(name):
    assert read(name).creators[0].affiliations == [Organisation("Example Institute", ROR)]


@pytest.mark.parametrize("name", ["datacite-4.xml", "eudat.xml", "ddi25.xml"])
def test_disciplines(name):
    assert [each.text for each in read(name).disciplines] == ["Earth sciences"]


@pytest.mark.parametrize("name", ["iso19139.xml", "dcat.ttl", "schema-org.jsonld"])
def test_files(name):
    [file] = read(name).distributions
    assert (file.title, file.download_url) == ("readings.csv", "https://example.org/river/readings.csv")
    assert name == "iso19139.xml" or (file.size, file.media_type) == (2048, "text/csv")


@pytest.mark.parametrize("name", [*REFERENCES, "oai_dc.xml", "datacite-4.xml"])
def test_day_of_publication(name):
    assert read(name).dates[0] == Date("2024-03-15", "Issued")


def test_an_instrument_record():
    probe = read("pidinst.xml")
    assert (probe.title, probe.resource_type_general, probe.creators[0].name) == (
        "Thermal probe",
        "Instrument",
        "Probe Maker",
    )
    assert (probe.contributors[0].role, probe.contributors[0].ror) == ("HostingInstitution", ROR)
    assert probe.dates == [Date("2019-05-01/2023", "Available")]
    assert probe.related == [Related(Identifier("21.T99999/station", "Handle"), "IsPartOf")]


def test_a_related_identifier_is_not_the_datasets_own():
    assert [each.scheme for each in read("oai_dc.xml").identifiers] == ["DOI", "URL"]
    assert [each.identifier.value for each in read("iso19139.xml").related] == ["10.5072/paper"]


def test_kernel_2_dates_and_rights():
    dataset = formats.read(
        b"""<resource xmlns="http://datacite.org/schema/kernel-2.2"><titles><title>A</title></titles>
        <publisher>(:unav)</publisher><rights>CC0</rights>
        <dates><date dateType="StartDate">2001</date><date dateType="EndDate">2002</date></dates></resource>"""
    )
    assert (dataset.periods, dataset.publisher, dataset.access) == ([Period("2001", "2002")], None, None)
    assert dataset.licenses[0].spdx == "CC0-1.0"


def test_a_sources_defaults_only_fill_gaps():
    options = ReadOptions(default_type="software", default_discipline="Physics")
    bare = formats.read(DC.format("").encode(), None, options)
    assert (bare.resource_type_general, bare.disciplines[0].text) == ("Software", "Physics")
    assert read("eudat.xml", None, options) == read("eudat.xml")


def test_compiled_by_is_an_instrument_when_the_source_means_that():
    dataset = read("datacite-4.xml", None, ReadOptions(compiled_by_as_instrument=True))
    assert [each.identifier.value for each in dataset.instruments] == ["10.5072/probe", "10.5072/logger"]


def test_dublin_core_without_a_wrapper_is_read_from_any_level():
    terms = (
        '<metadata xmlns:d="http://purl.org/dc/elements/1.1/"><d:title>A</d:title><d:creator>B</d:creator></metadata>'
    )
    record = xml.parse(RECORD.format("", terms).encode())
    for element in (record, record[1], record[1][0]):
        assert formats.read_element(element).creators[0].name == "B"


def test_a_list_gives_its_live_records():
    live, deleted = RECORD.format("", f"<metadata>{DC.format('')}</metadata>"), RECORD.format(' status="deleted"', "")
    response = f"<OAI-PMH><ListRecords>{live}{deleted}{live}<resumptionToken/></ListRecords></OAI-PMH>".encode()
    assert [each.title for each in formats.read_all(response)] == ["A", "A"]
    with pytest.raises(FormatError, match="2 datasets"):
        formats.read(response)


def test_bibtex_entries_with_repeated_keys_and_fields_are_all_read():
    entries = b"@misc{a, title={50% $\\alpha$ R&D}, note={x}, note={y}}\n@misc{b, title={B}}\n@misc{b, title={C}}"
    assert [each.title for each in formats.read_all(entries)] == ["50% α R&D", "B", "C"]


def test_a_wrong_media_type_does_no_harm_but_a_wrong_name_is_refused():
    assert read("datacite.json", "application/json+ld") == read("datacite.json", "datacite-json")
    with pytest.raises(FormatError, match="holds no Dublin Core record"):
        read("datacite.json", "oai_dc")


@pytest.mark.parametrize("name", ["oai_dc.xml", "csl.json", "entry.ris", "dcat.ttl"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_however_the_file_was_saved(name, encoding):
    text = "\r\n" + (FOLDER / name).read_text("utf-8").replace("\n", "\r\n")
    assert formats.read(text.encode(encoding)) == read(name)


@pytest.mark.parametrize(
    ("name", "typed", "mangled"),
    [
        ("entry.bib", " ", "\xa0"),
        ("entry.ris", "  - ", "  – "),
        ("csl.json", "2024, 3, 15", "2024.0, 3.0, 15.0"),
        ("csl.json", "Example Archive", "\\u001b[32mExample Archive\\u001b[0m"),
    ],
)
def test_what_other_programs_do_to_a_file(name, typed, mangled):
    assert formats.read((FOLDER / name).read_text("utf-8").replace(typed, mangled).encode()) == read(name)


def test_a_legacy_encoding_must_be_named():
    document = (FOLDER / "entry.ris").read_text("utf-8").encode("cp1252")
    assert formats.read(document, "text/plain; charset=windows-1252") == read("entry.ris")
    with pytest.raises(FormatError, match="Line 2 is not valid UTF-8"):
        formats.read(document)
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?>' + DC.format("<creator>é</creator>")
    assert formats.read(declared.encode("latin-1")).creators[0].name == "é"


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (codecs.BOM_UTF8 + b" ", "empty"),
        (b"just words", "no record in a format that can be read"),
        (b"<html><body/></html>", "root element html"),
        (b"<dc><title>A & B</title></dc>", "not well-formed"),
        (b'<!DOCTYPE dc [<!ENTITY e "x">]><dc><title>&e;</title></dc>', "DOCTYPE"),
        (b"<dc><subject>only</subject></dc>", "neither a title nor an identifier"),
        (b'{"titles": ', "not valid JSON"),
        (b"[" * 100_000, "nested"),
        (b"[" * 100 + b"]" * 100, "nested"),
        (b"@misc{a,\n title = {open", "line 1 is broken"),
        (b"@prefix dcat: <http://www.w3.org/ns/dcat#> . <a> <b>", "not valid text/turtle"),
        (b'{"@context": "https://example.org/c", "@type": "http://www.w3.org/ns/dcat#Dataset"}', "never downloaded"),
        (b'<?xml version="1.0" encoding="rot13"?><dc/>', "encoding rot13 is unknown"),
        (RECORD.format(' status="deleted"', "").encode(), "oai:x:1 is deleted"),
        (RECORD.format("", "<metadata/>").encode(), "no metadata"),
        (b'<OAI-PMH><error code="badVerb">No.</error></OAI-PMH>', "badVerb"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(document, message):
    with pytest.raises(FormatError, match=message):
        formats.read(document)


def members(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from members(value[key])


ODD_JSON = [
    None,
    True,
    7,
    10**400,
    float("nan"),
    "",
    "\ud800",
    [],
    [[]],
    [None, {}],
    {},
    {"@id": []},
    {"@list": 1},
    {"name": {"name": 1}},
]


@settings(max_examples=200)
@given(st.sampled_from(["datacite.json", "schema-org.jsonld", "csl.json"]), st.data())
def test_json_of_any_shape_is_read_or_refused(name, data):
    document = json.loads((FOLDER / name).read_bytes())
    container, key = data.draw(st.sampled_from(list(members(document))))
    container[key] = data.draw(st.sampled_from(ODD_JSON))
    assert_read_or_refused(json.dumps(document).encode())


@settings(max_examples=300)
@given(st.sampled_from([*RICH, *REFERENCES, "pidinst.xml"]), st.data())
def test_a_damaged_file_is_read_or_refused(name, data):
    lines = (FOLDER / name).read_bytes().splitlines(keepends=True)
    position = data.draw(st.integers(0, len(lines) - 1))
    lines[position] = data.draw(
        st.sampled_from(
            [
                b"",
                lines[position] * 2,
                lines[position].translate(None, b"0123456789"),
                lines[position].replace(b"e", b"\\"),
            ]
        )
    )
    assert_read_or_refused(b"".join(lines))


def assert_read_or_refused(document):
    try:
        datasets = formats.read_all(document)
    except FormatError:
        return
    assert all(each.from_json(each.to_json()) == each for each in datasets)
