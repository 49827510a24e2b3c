from contextlib import closing

from lxml import html

from app.search import works
from connectors.dataset import Identifier, Related
from tests.support.hubs import ok, unique
from tests.support.publishing import publish
from tests.support.searching import dataset, find, remove, store, titles


def superseded(hub):
    return [hit.record.dataset.title for hit in find(hub).hits if hit.superseded]


def test_a_harvested_record_is_superseded_while_the_newer_one_that_it_names_is_here(site):
    def relating(relation, doi):
        return [Related(Identifier(doi, "DOI"), relation)]

    old = dataset("Old", "10.5555/1", related=relating("IsPreviousVersionOf", "10.5555/NEW"))
    store(site, old, dataset("Claimant", related=relating("IsNewVersionOf", "10.5555/1")))
    assert superseded(site) == []

    store(site, dataset("New", "10.5555/new"), source="b")
    assert (superseded(site), titles(site, newest_only=True)) == (["Old"], ["Claimant", "New"])

    remove(site, "New", source="b")
    assert superseded(site) == []


def test_very_many_records_with_one_doi_are_all_found(site, monkeypatch):
    monkeypatch.setattr(works, "MAX_TWINS", 2)
    store(site, *(dataset(f"Part {name}", "10.5555/all") for name in "abcd"))
    assert find(site).total == 3

    remove(site, "Part a", "Part d")

    assert [titles(site, name) for name in "abcd"] == [[], ["Part b"], ["Part c"], []]


def test_the_page_shows_the_newest_version_and_the_api_marks_the_older(hub, user, workspace):
    word = unique("word")
    first = publish(user, workspace, title=f"Counts {word}")
    second = ok(user.post(f"{first.api}/versions", json={}), 201).json()

    def in_api(**more):
        answer = ok(hub.anonymous.get("/api/datasets", params={"q": word, **more})).json()
        assert answer["facets"]["type"][0]["count"] == answer["total"]
        return {each["id"]: each["superseded"] for each in answer["results"]}

    def on_page(query):
        return html.fromstring(ok(hub.anonymous.get(query)).text).get_element_by_id("content")

    assert in_api() == {first.id: False}
    ok(user.patch(f"/api/publications/{second['id']}", json={"state": "published", "openCollection": True}))
    assert (in_api(), in_api(versions="newest")) == ({first.id: True, second["id"]: False}, {second["id"]: False})
    page = on_page(f"/datasets?q={word}")
    assert page.xpath("//h3/a/@href") == [f"/fdp/dataset/{second['id']}"]
    page = on_page(page.xpath("string(//a[.='Show 1 older version too']/@href)"))
    assert ["Older version" in each.text_content() for each in page.find_class("result")] == [False, True]

    ok(user.delete(f"/api/publications/{second['id']}"))
    assert in_api(versions="newest") == {first.id: False}


def test_only_open_files_are_found_by_name(hub, user, workspace):
    name = unique("name")
    published = publish(user, workspace, {f"tables/{name}.csv": b"a"})

    def found():
        with closing(hub.new_user()) as other:
            return ok(other.get("/api/datasets", params={"q": name})).json()["total"]

    assert found() == 1
    ok(user.patch(published.api, json={"restricted": True}))
    assert found() == 0
