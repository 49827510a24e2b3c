import csv
import io
from contextlib import closing

import pytest

from tests.support.files import action, below, grant, move, new_collection
from tests.support.hubs import ok
from tests.support.metadata import FS, TERM, write
from tests.support.views import labels, page, where

ALL = ["notes.md", "raw", "raw.txt", "a b.csv", "deep", "z.csv", "Étude.txt"]


def first_words(study, view, *filters, person=None, **options):
    found = labels(person or study.owner, view, where(view, prefix=study.tag), *filters, **options)
    return " ".join(each.split()[0] for each in found)


def names(study, *filters, **options):
    found = labels(study.owner, "Resource", where("Resource_collection", study.collection), *filters, **options)
    return [each for each in found if not study.collection.endswith(each)]


def test_the_list_of_views_gives_columns_in_order(user):
    sample = next(each for each in ok(user.get("/api/views/")).json()["views"] if each["name"] == "Sample")
    assert "maxDisplayCount" not in sample
    assert sample["columns"][0] == {"name": "Sample", "title": "Sample", "type": "Identifier", "displayIndex": 0}
    assert sample["columns"][5] == {"name": "Site", "title": "Sites", "type": "Identifier", "displayIndex": 2**31 - 1}
    assert [each["name"] for each in sample["columns"][6:]] == ["Site_elevation", "Resource", "Resource_method"]


def test_a_row_has_a_cell_of_each_type(study):
    answer = page(study.owner, "Sample", where("Sample", study.iri("s1")), includeJoinedViews=True, includeCounts=True)
    (row,) = answer.pop("rows")
    assert answer == {"hasNext": False, "timeout": False, "totalCount": 1, "totalPages": 1}
    assert row["Sample"] == [{"label": f"One {study.tag}", "value": study.iri("s1")}]
    assert row["Sample_material"] == [{"label": "Soil", "value": TERM + "soil"}]
    assert row["Sample_mass"] == [{"label": "1.5", "value": 1.5}]
    assert row["Sample_collectedOn"][0]["value"] == "2024-03-01T00:00:00Z"
    assert [each["label"] for each in row["Sample_habitat"]] == ["Grassland", "Heath"]
    assert row["Site_elevation"] == [{"label": "12", "value": 12}]
    assert row["Resource"][0] == {"label": "a b.csv", "value": below(study.collection, "raw/a b.csv")}
    assert [each["label"] for each in row["Resource_method"]] == ["Field count", "Microscopy"]

    (file,) = page(study.owner, "Resource", where("Resource", study.collection + "/raw/deep/z.csv"))["rows"]
    assert file["Resource_type"] == [{"label": "File", "value": FS + "File"}]
    assert file["Resource_qualityChecked"] == [{"label": "true", "value": True}]
    assert file["Resource_createdBy"] == [{"label": study.owner.username, "value": study.owner.iri}]
    assert file["Resource_keywords"] == []
    assert "Sample" not in file
    created = file["Resource_dateCreated"][0]["value"]
    assert "z.csv" in names(study, where("Resource_dateCreated", min=created, max=created))


@pytest.mark.parametrize(
    ("view", "filters", "expected"),
    [
        ("Sample", [], "One Two Three"),
        ("Sample", [where("Sample_material", TERM + "soil", TERM + "water")], "One Three"),
        ("Sample", [where("Sample_material", values=[]), where("Sample_mass", min=None)], "One Two Three"),
        ("Sample", [where("Sample_material", "urn:unknown")], ""),
        ("Sample", [where("Sample_material", prefix="OI")], "One Three"),
        ("Sample", [where("Sample_mass", min=1.5, max="20", numericValue=True)], "One Two"),
        ("Sample", [where("Sample_mass", 20)], "Two"),
        ("Sample", [where("Sample_collectedOn", min="2024-05-01T00:00:00.000Z")], "Two"),
        ("Sample", [where("Sample_habitat", TERM + "heath")], "One Two"),
        ("Sample", [where("Sample", prefix=" hRe ")], "Three"),
        ("Sample", [where("Site_elevation", max=0)], "Three"),
        ("Sample", [where("Resource_method", TERM + "field-count")], "One Three"),
        ("Site", [where("Site_protected", booleanValue=True)], "Dune"),
        ("Site", [where("Site_protected", booleanValue=False)], "mere Wood"),
        ("Site", [where("Site_description", prefix="SALT-l")], "mere"),
        ("Site", [where("Site_description", "=1+1, @sum")], "Dune"),
        ("Site", [where("Sample_material", TERM + "soil"), where("Sample_mass", min=10)], "mere"),
        ("Site", [where("Sample_material", TERM + "water")], ""),
    ],
)
def test_filters_on_entities(study, view, filters, expected):
    assert first_words(study, view, *filters) == expected
    counted = study.owner.post(
        "/api/views/count", json={"view": view, "filters": [where(view, prefix=study.tag), *filters]}
    )
    assert counted.json() == {"count": len(expected.split()), "timeout": False}


def test_filters_on_resources(study):
    raw = study.collection + "/raw"
    assert names(study) == ALL
    assert names(study, where("Resource_type", FS + "Directory")) == ["raw", "deep"]
    assert names(study, where("location", raw)) == ["raw", *ALL[3:]]
    assert names(study, where("location", raw + "/deep/", raw + ".txt")) == ["raw.txt", "deep", "z.csv"]
    assert names(study, where("Resource_keywords", "Rna", "other")) == ["a b.csv"]
    assert names(study, where("Resource_keywords", "rna")) == []
    assert names(study, where("Resource_contentType", prefix="CSV")) == ["a b.csv", "z.csv"]
    assert names(study, where("Resource_createdBy", study.owner.username)) == ALL
    assert names(study, where("Resource_dateCreated", max="2001-01-01")) == []
    assert names(study, where("Sample_habitat", TERM + "lake")) == ["z.csv"]
    assert labels(study.owner, "Resource", where("Resource_status", "Active"), where("location", raw)) == []
    assert first_words(study, "Sample", where("location", raw + "/a%20b.csv")) == "One"


def test_paging_and_sorting(study):
    second = page(study.owner, "Sample", where("Sample", prefix=study.tag), page=2, size=1, includeCounts=True)
    assert (second["rows"][0]["Sample"][0]["value"], second["hasNext"], second["totalPages"]) == (
        study.iri("s2"),
        True,
        3,
    )
    assert page(study.owner, "Sample", page=10**17)["rows"] == []
    assert page(study.owner, "Sample", page=0, size=-1)["totalCount"] is None

    def by(view, *fields):
        return first_words(study, view, sort=[{"field": f.lstrip("-"), "descending": f[0] == "-"} for f in fields])

    assert by("Site", "Site") == "Dune mere Wood"
    assert by("Site", "Site_elevation") == "mere Dune Wood"
    assert by("Sample", "-Sample_collectedOn") == "Two One Three"
    assert by("Sample", "Sample_material", "-Sample_mass") == "Two Three One"
    assert names(study, sort=[{"field": "Resource_dateCreated", "descending": True}])[0] == "notes.md"


@pytest.mark.parametrize(
    "body",
    [
        {"view": "Nothing"},
        {},
        {"view": "Sample", "filters": [where("Sample_colour", "red")]},
        {"view": "Sample", "filters": [where("Sample_mass", min="heavy")]},
        {"view": "Sample", "filters": [where("Sample_collectedOn", max="yesterday")]},
        {"view": "Sample", "filters": [where("Sample", min=1)]},
        {"view": "Sample", "filters": [where("Sample", prefix="a")] * 51},
        {"view": "Sample", "sort": [{"field": "Site"}]},
        {"view": "Sample", "size": 10**6},
    ],
)
def test_a_faulty_request_is_refused(study, body):
    assert ok(study.owner.post("/api/views/", json=body), 400).json()["message"]


def test_nothing_shows_of_a_collection_without_access(hub, study):
    stranger, one = study.stranger, where("Sample", study.iri("s1"))
    assert labels(stranger, "Resource", where("location", study.collection)) == []
    (row,) = page(stranger, "Sample", one, includeJoinedViews=True)["rows"]
    assert (row["Resource"], row["Resource_method"]) == ([], [])
    assert labels(stranger, "Sample", one, where("Resource_method", TERM + "microscopy")) == []
    assert labels(stranger, "Sample", one, where("location", study.collection)) == []

    with closing(hub.new_user(canViewPublicMetadata=False)) as guest:
        assert labels(guest, "Resource") == labels(guest, "Sample") == []
        grant(study.owner, study.collection, guest.iri, "List")
        (row,) = page(guest, "Resource", where("Resource", prefix="a b"), includeJoinedViews=True)["rows"]
        assert (row["Sample"], row["Resource_method"], len(row["Resource_keywords"])) == ([], [], 2)
        assert labels(guest, "Resource", where("Resource_method", TERM + "microscopy")) == []
        assert labels(guest, "Resource", where("Sample", study.iri("s1"))) == []
        ok(guest.get("/api/views/facets"), 403)


def test_views_follow_each_write(study, user, workspace):
    collection = new_collection(user, workspace, {"in/a.txt": b""})
    here, linked = where("location", collection), where("Site", study.iri("wood"))
    write(user, f"<{collection}/in/a.txt> ex:aboutSite <{study.iri('wood')}> .")
    move(user, collection + "/in", collection + "/out")
    assert page(user, "Resource", here, linked)["rows"][0]["Resource"][0]["value"] == collection + "/out/a.txt"
    ok(user.delete(collection + "/out"))
    assert labels(user, "Site", linked, here) == []
    action(user, collection + "/out", "undelete")
    assert len(labels(user, "Site", linked, here)) == 1
    ok(user.delete(collection))
    assert labels(user, "Resource", here) == []


def facets(person, view, *filters):
    answer = ok(person.post("/api/views/facets", json={"view": view, "filters": list(filters)})).json()
    return {each.pop("name"): each for each in answer["facets"]}


def counts(facet):
    return {each["label"]: each["count"] for each in facet["values"]}


def test_facets_count_the_rows_that_the_caller_may_see(study):
    ours, inside = where("Sample", prefix=study.tag), where("location", study.collection)
    found = facets(study.owner, "Sample", ours)
    assert counts(found["Sample_material"]) == {"Air": 1, "Soil": 2}
    assert counts(found["Sample_habitat"]) == {"Grassland": 2, "Heath": 2, "Lake": 1}
    assert found["Sample_mass"] == {"title": "Mass", "type": "Number", "min": 1.5, "max": 30.25}
    assert found["Sample_collectedOn"]["max"] == "2024-05-01T00:00:00Z"
    narrowed = facets(study.owner, "Sample", ours, where("Sample_material", TERM + "air"))
    assert (counts(narrowed["Sample_material"]), narrowed["Sample_mass"]["min"]) == ({"Air": 1, "Soil": 2}, 20)

    files = facets(study.owner, "Resource", inside)
    assert counts(files["Resource_type"]) == {"Collection": 1, "Directory": 2, "File": 5}
    assert counts(files["Resource_qualityChecked"]) == {"true": 1, "false": 7}
    assert files["Resource_dateCreated"]["min"] < files["Resource_dateCreated"]["max"]
    hidden = facets(study.stranger, "Resource", inside)
    assert list(hidden) == ["Resource_type"]
    assert set(counts(hidden["Resource_type"]).values()) == {0}

    everything = {each["name"] for each in ok(study.owner.get("/api/views/facets")).json()["facets"]}
    assert everything >= {"Site_habitat", "Site_protected", "Sample_mass", "Resource_method"}
    assert "Resource_keywords" not in everything


def test_the_export_holds_the_whole_result_and_no_formula(study):
    request = {
        "view": "Site",
        "filters": [where("Site", prefix=study.tag)],
        "includeJoinedViews": True,
        "delimiter": ";",
    }
    answer = ok(study.owner.post("/api/views/export", json=request))
    dune, mere, wood = csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig")), delimiter=";")
    assert answer.headers["content-type"].startswith("text/csv")
    assert (dune["IRI"], dune["Description"], dune["Habitat"]) == (study.iri("dune"), "'=1+1,' @sum", "Grassland|Heath")
    assert (dune["Material"], mere["Elevation"], wood["Samples"]) == ("Air|Soil", "-3", "")

    chosen = request | {"columns": ["Site_elevation"], "sort": [{"field": "Site_elevation"}]}
    assert ok(study.owner.post("/api/views/export", json=chosen)).text.split()[1] == f'"{study.iri("mere")}";-3'
    ok(study.owner.post("/api/views/export", json=request | {"columns": ["Nothing"]}), 400)


@pytest.mark.parametrize(
    "odd", ["", "\0", '%_\\"', "/1", "@", "?", "_:b", "1e999", "-1e308", "0001-01-01", "\U0010ffff", 2**63]
)
def test_an_odd_value_is_answered_or_refused(study, odd):
    for field in (
        "Resource",
        "Resource_dateCreated",
        "Resource_keywords",
        "Resource_createdBy",
        "Sample_mass",
        "location",
    ):
        for part in ({"values": [odd]}, {"prefix": str(odd)}, {"min": odd, "max": odd}):
            ok(
                study.owner.post("/api/views/", json={"view": "Resource", "filters": [{"field": field, **part}]}),
                200,
                400,
            )
    ok(
        study.owner.post("/api/search/files", json={"query": str(odd), "parentIRI": f"{study.collection}/{odd}"}),
        200,
        400,
    )
    ok(study.owner.post("/api/search/lookup", json={"query": str(odd), "resourceType": str(odd)}), 200, 400)
