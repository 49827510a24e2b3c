"""Which values reach no field, and which a format cannot hold."""

import json

import pytest
from click.testing import CliRunner

from app.cli import main
from connectors import formats, rdf
from connectors.formats import accounting
from tests.support.data_points import PREFIXES
from tests.support.datacite_records import RandomRecord
from tests.support.datasets import full_dataset

DC = '<dc xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>A title</dc:title>{}</dc>'
DCAT = (
    PREFIXES
    + """<#a> a dcat:Dataset; dct:title "A title"; dct:issued "1 May 2020"; ex:count 12;
    dcat:distribution [ dcat:downloadURL ex:file; dcat:byteSize "large"; ex:rows 7 ] ."""
)


def unused(document):
    return [[tuple(each) for each in account.unused] for account in accounting.of_document(document.encode())]


def convert(*arguments, given):
    return CliRunner().invoke(main, ["convert", "-", *arguments], input=given)


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (
            DC.format(
                "<dc:language>German</dc:language><dc:date>15 March 2024</dc:date><dc:creator>:unav</dc:creator>"
            ),
            [],
        ),
        (
            DC.format("<dc:language>ger</dc:language><dc:language>Elvish-ish</dc:language>"),
            [("dc:language", "Elvish-ish")],
        ),
        (
            DC.format('<dc:subject weight="2">Soil</dc:subject><shelf><row>4</row></shelf>'),
            [("dc:subject/@weight", "2"), ("shelf/row", "4")],
        ),
        (
            DCAT,
            [
                ("<https://example.org/count>", "12"),
                ("dcat:distribution/<https://example.org/rows>", "7"),
                ("dcat:distribution/dcat:byteSize", "large"),
            ],
        ),
        (
            '{"titles": [{"title": "A"}], "publicationYear": 2020, "viewCount": 7, "isActive": true}',
            [("isActive", "True"), ("viewCount", "7")],
        ),
        (
            json.dumps({"@context": "https://schema.org", "@type": "Dataset", "name": "A", "award": {"name": "Gold"}}),
            [("award/name", "Gold")],
        ),
        ("TY  - DATA\nTI  - A\nC8  - Shelf 4\nER  - ", [("C8", "Shelf 4")]),
    ],
)
def test_a_value_is_unused_if_it_was_unknown_or_dropped_and_not_if_it_was_respelled(document, expected):
    assert unused(document) == [expected]


def test_each_record_of_a_document_has_its_own_account():
    assert unused("@misc{a, title={A}, shelf={B 17}}\n@misc{b, title={B}}") == [[("shelf", "B 17")], []]


def test_nothing_of_a_valid_datacite_record_is_unused_or_beyond_datacite():
    for seed in range(3):
        document = RandomRecord(seed).document
        assert unused(document.decode()) == [[]]
        assert (
            accounting.of_writing(formats.read(document), lambda each: formats.payload(each, "datacite")).unused == []
        )


def test_what_a_format_cannot_hold_is_listed_and_what_it_respells_is_not():
    lost = dict(accounting.of_writing(full_dataset(), lambda each: formats.payload(each, "oai_dc")).unused)

    assert {"contacts/email", "creators/orcid", "distributions/size", "related/relation"} <= lost.keys()
    assert not {"access", "places/box/west", "funding/awardTitle", "titles/text", "year"} & lost.keys()


def test_an_account_says_when_its_time_ran_out():
    [account] = accounting.of_document(DC.format("<shelf>4</shelf>").encode(), seconds=0)
    assert not account.complete


def test_the_command_reports_beside_the_document_or_alone():
    document = DC.format("<shelf>B 17</shelf><dc:rights>Ask first</dc:rights>")

    both, alone, plain = (
        convert(*each, given=document) for each in (["--to", "ris", "--report"], ["--report"], ["--to", "ris"])
    )

    assert "TI  - A title" in both.stdout and "B 17" not in both.stdout
    assert both.stderr.splitlines() == [
        "Record 1: A title",
        "  Not used:",
        "    shelf: B 17",
        "  ris cannot hold:",
        "    licenses/name: Ask first",
    ]
    assert alone.stdout.splitlines() == both.stderr.splitlines()[:3]
    assert (plain.stdout, "--report" in plain.stderr) == (both.stdout, True)
    assert convert("--to", "oai_dc", given=DC.format("")).stderr == ""


@pytest.mark.parametrize("name", ["dcat", "dcat-jsonld", "dcat-rdfxml"])
def test_from_dcat_to_dcat_every_statement_arrives(name):
    result = convert("--to", name, given=DCAT)

    written = rdf.parse(result.stdout_bytes, formats.FORMATS[name].media_type)
    stated = rdf.parse(DCAT.encode(), rdf.TURTLE, base="https://example.org/")
    assert len(written) == len(stated) and result.stderr == ""
    assert {"12", "7", "large"} <= {each.object.value for each in written}


def test_an_iri_that_is_beyond_repair_is_listed():
    document = f'{PREFIXES} ex:a a dcat:Dataset; dct:title "A"; dcat:landingPage <https://example.org:port/> .'
    assert unused(document) == [[("dcat:landingPage", "https://example.org:port/")]]
