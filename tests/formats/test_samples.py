"""Records of real repositories give the values that were read from them independently."""

import json

import pytest
from msgspec.structs import astuple

from connectors import formats
from connectors.errors import FormatError
from connectors.formats.values import dates, identifiers
from tests.support.outside import SAMPLES, sample

LISTING = SAMPLES / "oai-pmh" / "expected.json"
EXPECTED = json.loads(LISTING.read_bytes()) if LISTING.exists() else {"expected.json": {}}


def observed(dataset):
    def first(scheme):
        return next((each.value for each in dataset.identifiers if each.scheme == scheme), None)

    return {
        "title": dataset.title,
        "titles_any_order": sorted(each.text for each in dataset.titles),
        "creators": [each.name for each in dataset.creators],
        "manufacturers": [each.name for each in dataset.creators],
        "owners": [each.name for each in dataset.contributors],
        "creator_orcids": {each.name: each.orcid for each in dataset.creators if each.orcid},
        "doi": first("DOI"),
        "handle": first("Handle"),
        "landing_page": dataset.landing_page,
        "year": dataset.year,
        "publisher": dataset.publisher and dataset.publisher.name,
        "access": dataset.access,
        "alternate_identifiers": [each.value for each in dataset.alternate_identifiers],
        "funders": [each.funder for each in dataset.funding],
        "related_identifier_count": len(dataset.related),
        "instrument_ids": [each.identifier.value for each in dataset.instruments if each.identifier],
        "bbox_wsen": next((list(astuple(each.box)) for each in dataset.places if each.box), None),
        "keyword_count": len(dataset.keywords),
        "distribution_count": len(dataset.distributions),
    }


@pytest.mark.parametrize("name", EXPECTED)
def test_record(name):
    document, expected = sample(f"oai-pmh/{name}").read_bytes(), EXPECTED[name]
    if expected.get("format", "unsupported") == "unsupported":
        with pytest.raises(
            FormatError, match=expected.get("oai_error") or ("deleted" if expected["deleted"] else "no record")
        ):
            formats.read(document)
        return

    dataset = formats.read(document)

    values = {key: value for key, value in observed(dataset).items() if key in expected}
    assert values == {key: expected[key] for key in values}
    assert {identifiers.identifier(each).value for each in expected["identifiers"]} <= {
        each.value for each in dataset.identifiers
    }
    assert set(expected.get("parallel_titles", ())) <= {each.text for each in dataset.titles}
    assert {value for _, value in expected.get("citation_dates", ())} <= {each.value for each in dataset.dates}
    if general := expected.get("resource_type_general"):
        assert dataset.resource_type_general == general
    if expected.get("types"):
        assert dataset.resource_type_general == ("Text" if expected["types"] == ["Text"] else "Dataset")
    if any(span := expected.get("temporal_raw", ())):
        assert [dataset.periods[0].start, dataset.periods[0].end] == [dates.iso_date(each) for each in span]
    if model := expected.get("model"):
        assert f"Model: {model}" in [each.text for each in dataset.descriptions]
    people = dataset.creators + dataset.contributors + dataset.contacts + [dataset.publisher] * bool(dataset.publisher)
    assert {each["person"] or each["organisation"] for each in expected.get("parties", ())} <= {
        each.name for each in people
    }
