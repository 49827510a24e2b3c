"""A valid DataCite record leaves with every value that it came with."""

from functools import cache

import pytest
from lxml import etree

from connectors import formats
from connectors.dataset import Dataset, Identifier, Related, SchemeIdentifier
from tests.support.datacite_records import RandomRecord, values
from tests.support.outside import sample

SEEDS = range(100)
RECORD = """<resource xmlns="http://datacite.org/schema/kernel-4">
    <identifier identifierType="DOI">10.5072/a</identifier><titles><title>A</title></titles>{}</resource>"""


def converted(document, *names):
    """Through the stored form at each step, as a harvested record goes."""
    for name in names or ["datacite"]:
        document = formats.write(Dataset.from_json(formats.read(document).to_json()), name)
    return document


def read(more):
    return formats.read(RECORD.format(more).encode())


@cache
def schema(version):
    return etree.XMLSchema(etree.parse(sample(f"oai-pmh/xsd/datacite-{version}/metadata.xsd")))


def test_datacites_own_examples_lose_nothing():
    examples = sorted(sample("oai-pmh/datacite-4.6").glob("*.xml"))

    lost = {each.name: values(each.read_bytes()) - values(converted(each.read_bytes())) for each in examples}

    assert lost and {name: missing for name, missing in lost.items() if missing} == {}


def test_random_records_lose_nothing():
    for seed in SEEDS:
        document = RandomRecord(seed).document
        assert values(document) - values(converted(document)) == {}, seed


def test_json_holds_as_much_but_the_digits_of_coordinates():
    for seed in SEEDS[:25]:
        document = RandomRecord(seed).document
        lost = values(document) - values(converted(document, "datacite-json", "datacite"))
        assert [path for path, _ in lost if not path.endswith("itude")] == [], seed


def test_random_records_are_valid_and_stay_so_in_the_version_that_they_name():
    versions = set()
    for seed in SEEDS[:40]:
        document = RandomRecord(seed).document
        schema("4.7").assertValid(etree.fromstring(document))
        written = converted(document)
        versions.add(version := "4.7" if b"kernel-4.7" in written else "4.6")
        schema(version).assertValid(etree.fromstring(written))
    assert versions == {"4.6", "4.7"}


def test_a_name_keeps_its_identifiers_in_any_scheme():
    name = '<creatorName>B</creatorName><nameIdentifier nameIdentifierScheme="GND">123</nameIdentifier>'
    assert read(f"<creators><creator>{name}</creator></creators>").creators[0].identifiers == [
        SchemeIdentifier("123", "GND")
    ]


@pytest.mark.parametrize("name", ["oai_dc", "dcat", "schema-org", "eudatcore"])
def test_a_related_items_identifier_reaches_formats_without_items(name):
    known = '<relatedItemIdentifier relatedItemIdentifierType="DOI">10.5072/paper</relatedItemIdentifier>'
    dataset = read(
        f'<relatedItems><relatedItem relationType="Cites" relatedItemType="Text">{known}</relatedItem></relatedItems>'
    )
    assert "10.5072/paper" in formats.payload(dataset, name)


def test_the_time_of_collection_is_not_restated_as_the_time_covered():
    dataset = read('<dates><date dateType="Collected">2001/2002</date></dates>')
    assert "Coverage" not in formats.payload(dataset, "datacite")


@pytest.mark.parametrize(
    "more",
    [
        '<publicationYear>9999</publicationYear><dates><date dateType="Created">1987</date></dates>',
        """<fundingReferences><fundingReference><funderName>A fund</funderName>
        <awardTitle xml:lang="de">Schnee</awardTitle></fundingReference></fundingReferences>""",
        """<relatedIdentifiers>
        <relatedIdentifier relatedIdentifierType="URL" relationType="Cites">https://doi.org/10.5072/b</relatedIdentifier>
        <relatedIdentifier relatedIdentifierType="DOI" relationType="IsCitedBy">10.5072/b</relatedIdentifier>
        </relatedIdentifiers>""",
    ],
    ids=["unknown year", "language of an award", "one work in two spellings"],
)
def test_rare_values_come_back(more):
    document = RECORD.format(more).encode()
    assert values(document) - values(converted(document)) == {}


def test_an_edited_value_is_not_written_as_its_predecessor_was():
    link = '<relatedIdentifier relatedIdentifierType="URL" relationType="Cites">https://doi.org/10.5072/b</relatedIdentifier>'
    dataset = read(f"<relatedIdentifiers>{link}</relatedIdentifiers>")
    assert dataset.related == [Related(Identifier("10.5072/b", "DOI"), "Cites")]
    assert link in formats.payload(dataset, "datacite")

    dataset.related[0].identifier.value = "10.5072/c"

    assert 'relatedIdentifierType="DOI" relationType="Cites">10.5072/c<' in formats.payload(dataset, "datacite")


def test_a_resource_may_sit_straight_in_the_openaire_wrapper():
    wrapped = f'<oai_datacite xmlns="http://schema.datacite.org/oai/oai-1.0/">{RECORD.format("")}</oai_datacite>'
    assert formats.read(wrapped.encode()).doi == "10.5072/a"
