"""What a format can hold comes back unchanged. Each `kept_by` function states what it cannot."""

import pytest
from hypothesis import example, given, settings
from msgspec.structs import asdict, replace

from connectors import formats
from connectors.formats import dcat
from connectors.formats.dcat import vocabulary
from connectors.formats.values import dates
from connectors.rdf import NamedNode
from tests.support.datasets import full_dataset, sensible_datasets


def through(name, dataset):
    return formats.read(formats.write(dataset, name), name)


def unordered(parts):
    return sorted(set(map(repr, parts)))


def kept_by_datacite(dataset):
    own = {each.value for each in dataset.identifiers + dataset.alternate_identifiers} | {dataset.landing_page}
    is_coverage = ("Coverage", "Collected")
    return asdict(dataset) | {
        # One identifier is the identifier; the others and the landing page are alternates.
        "identifiers": own - {None},
        "alternate_identifiers": None,
        "landing_page": None,
        "contributors": [each for each in dataset.contributors if each.role != "ContactPerson"],
        "contacts": {each.name for each in dataset.contacts}
        | {each.name for each in dataset.contributors if each.role == "ContactPerson"},
        "year": dataset.year or next(filter(None, (dates.year_in(each.value) for each in dataset.dates)), None),
        "dates": [
            each for each in dataset.dates if each.type != "Coverage" and (each.type, len(each.value)) != ("Issued", 4)
        ],
        "periods": None if any(each.type in is_coverage for each in dataset.dates) else dataset.periods,
        "resource_type_general": dataset.resource_type_general or "Other",
        # A discipline in an unknown scheme is a subject like any other.
        "keywords": unordered(dataset.keywords + [each for each in dataset.disciplines if each.scheme]),
        "disciplines": [each for each in dataset.disciplines if not each.scheme],
        "related": unordered(
            replace(each, relation=each.relation or "References")
            for each in dataset.related
            if each.relation != "IsCollectedBy"
        ),
        "instruments": [each for each in dataset.instruments if each.name],
        "funding": [
            replace(each, funder_identifier=each.funder_identifier and each.funder_identifier.value)
            for each in dataset.funding
        ],
        "languages": dataset.languages[:1],
        "community": None,
        "distributions": None,
    }


@settings(max_examples=60)
@given(sensible_datasets)
@example(full_dataset())
def test_datacite(dataset):
    expected = kept_by_datacite(dataset)
    for name in ("datacite", "datacite-json"):
        result = through(name, dataset)
        kept = kept_by_datacite(result)
        assert kept | {"periods": expected["periods"] and kept["periods"]} == expected
        assert dataset.doi in (None, result.doi)
        assert all(each.identifier in [one.identifier for one in result.instruments] for each in dataset.instruments)


def kept_by_dcat(dataset):
    def plain(texts):
        return {(each.text, each.lang) for each in texts}

    known_dates = {kind: dates.date_of(dataset, kind) for kind in vocabulary.DATES} | {
        "Issued": dates.published(dataset)
    }
    return asdict(dataset) | {
        "landing_page": dataset.identifiers and dataset.landing_page,
        "titles": plain(dataset.titles),
        "descriptions": plain(dataset.descriptions) - plain(dataset.titles),
        "contributors": unordered(dataset.contributors),
        "dates": known_dates,
        "resource_type_general": dataset.resource_type_general or "Dataset",
        "keywords": {(each.text, each.lang, each.uri) for each in dataset.keywords if each.uri}
        | plain(dataset.keywords),
        "related": {each.identifier.value for each in dataset.related},
        "instruments": unordered(dataset.instruments),
        "distributions": unordered(
            replace(each, access_url=each.access_url or each.download_url) for each in dataset.distributions
        ),
        "community": None,
    }


@settings(max_examples=60)
@given(sensible_datasets)
@example(full_dataset())
def test_dcat(dataset):
    subject = NamedNode("https://hub.example.org/dataset/1")
    dataset.landing_page = dataset.landing_page or subject.value
    result = dcat.from_triples(dcat.to_triples(dataset, subject), subject)
    assert kept_by_dcat(result) == kept_by_dcat(dataset)
    relations = {
        (each.identifier.value, each.relation) for each in dataset.related if each.relation in vocabulary.RELATIONS
    }
    assert relations <= {(each.identifier.value, each.relation) for each in result.related}


def test_dcat_keeps_the_order_of_creators_in_a_store_that_has_none():
    dataset, subject = full_dataset(), NamedNode("https://hub.example.org/dataset#1")
    assert dcat.from_triples(reversed(dcat.to_triples(dataset, subject)), subject).creators == dataset.creators


@pytest.mark.parametrize("name", ["dcat", "dcat-jsonld", "dcat-rdfxml"])
def test_dcat_documents(name):
    dataset = full_dataset()
    dataset.descriptions[1].type = dataset.community = None
    assert asdict(through(name, dataset)) == asdict(dataset)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        (
            "eudatextended",
            "titles descriptions creators contributors dates keywords disciplines instruments related "
            "funding licenses access places periods community resource_type version alternate_identifiers",
        ),
        ("eudatcore", "instruments disciplines licenses access places periods community resource_type languages sizes"),
        ("schema-org", "identifiers creators disciplines instruments funding access places periods distributions"),
        ("oai_dc", "licenses access periods languages formats resource_type"),
        ("csl-json", "version resource_type languages"),
        ("ris", "version resource_type languages"),
        ("bibtex", "version"),
    ],
)
def test_other_formats(name, fields):
    dataset = full_dataset()
    result = through(name, dataset)
    for field in ["title", "doi", "landing_page", "publisher", "year", "resource_type_general", *fields.split()]:
        assert getattr(result, field) == getattr(dataset, field), field
    assert [each.name for each in result.creators] == [each.name for each in dataset.creators]
