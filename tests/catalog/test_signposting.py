import re
from datetime import timedelta

import pytest
import signposting
from sqlalchemy import insert

from app.accounts.tables import Account
from app.accounts.user import User
from app.catalog import browsing, dataset_tokens, signposts
from app.catalog.record import Layer
from app.publishing import publications
from app.publishing.fields import Fields, Party
from app.repository import collections, files, rows, tree, workspaces
from app.repository.rule import Mode, Status
from connectors.signposting.links import Link, write_header
from tests.support.hubs import ok
from tests.support.publishing import LICENSE, ORCID, publish


@pytest.fixture(scope="module")
def dataset(hub, steward):
    return publish(steward, hub.new_workspace(steward))


def targets(found):
    return {(str(each.rel), str(each.target)) for each in found.signposts if str(each.rel) != "linkset"}


def test_header_page_and_both_link_sets_agree(dataset):
    header = signposting.find_signposting_http(dataset.iri)

    assert header.citeAs.target == dataset.iri
    assert header.license.target == "https://spdx.org/licenses/CC-BY-4.0"
    assert [each.target for each in header.authors] == [f"https://orcid.org/{ORCID}"]
    assert {each.type for each in header.items} == {"text/csv", "text/plain", "application/octet-stream"}
    assert {each.type for each in header.linksets} == {"application/linkset", "application/linkset+json"}
    expected = {each for each in targets(header) if "ldp#" not in each[1]}
    assert {("type", "https://schema.org/Dataset"), ("type", "https://schema.org/AboutPage")} < expected
    assert targets(signposting.find_signposting_html(dataset.iri)) == expected
    for link_set in header.linksets:
        found = signposting.find_signposting_linkset(link_set.target, link_set.type)
        assert {(str(each.rel), each.target) for each in found.signposts if each.context == dataset.iri} == expected
        assert {found.for_context(each.target).collection.target for each in header.items} == {dataset.iri}


def test_files_and_metadata_documents_lead_back(anyone, dataset):
    header = signposting.find_signposting_http(dataset.iri)

    for links, way_back in ((header.items, "collection"), (header.describedBy, "describes")):
        for each in links:
            answer = ok(anyone.get(each.target))
            assert answer.headers["content-type"].partition(";")[0] == each.type
            assert answer.links[way_back]["url"] == dataset.iri
            assert "linkset" in answer.links


def test_a_tombstone_does_not_tell_what_was_written_into_the_draft_afterwards(anyone, steward, team):
    dataset = publish(steward, team)
    ok(steward.patch(dataset.api, json={"state": "draft"}))
    ok(steward.patch(dataset.api, json={"identifiers": ["doi:10.5555/secret"]}))

    assert ok(anyone.head(dataset.iri), 410).links["cite-as"]["url"] == dataset.iri


@pytest.mark.parametrize("public_doi", [None, "10.5555/known"])
@pytest.mark.parametrize("in_one_change", [False, True])
def test_a_withdrawn_draft_is_cited_as_it_was_when_last_public(anyone, steward, team, public_doi, in_one_change):
    dataset = publish(steward, team, identifiers=[f"doi:{public_doi}"] if public_doi else [])
    cited = f"https://doi.org/{public_doi}" if public_doi else dataset.iri

    def check_tombstone():
        page = ok(anyone.get(dataset.iri, headers={"Accept": "text/html"}), 410)
        assert page.links["cite-as"]["url"] == cited and cited in page.text and "secret" not in page.text

    if not in_one_change:
        ok(steward.patch(dataset.api, json={"state": "draft"}))
    ok(steward.patch(dataset.api, json={"state": "draft", "identifiers": ["doi:10.5555/secret"]}))
    check_tombstone()
    ok(steward.delete(dataset.api))
    check_tombstone()

    ok(steward.patch(dataset.api, json={"state": "published"}))
    ok(steward.delete(dataset.api))
    assert ok(anyone.head(dataset.iri), 410).links["cite-as"]["url"] == "https://doi.org/10.5555/secret"


def test_a_tombstone_still_says_how_it_was_cited(anyone, steward, team):
    dataset = publish(steward, team, identifiers=["doi:10.5555/gone"])
    ok(steward.delete(dataset.api))

    assert ok(anyone.head(dataset.iri), 410).links["cite-as"]["url"] == "https://doi.org/10.5555/gone"


def test_a_pass_opens_one_datasets_files_for_a_while(inside, anyone, steward, team):
    closed, other = (publish(steward, team, mode="MetadataPublished") for _ in range(2))
    with inside.read() as db:
        valid, expired = (
            {"Authorization": f"Bearer {dataset_tokens.issue(db, closed.id, timedelta(hours=hours))}"}
            for hours in (1, -1)
        )

    [listed, *_] = ok(anyone.get(closed.url("linkset.json"), headers=valid)).json()["linkset"]
    assert sorted(anyone.get(each["href"], headers=valid).content for each in listed["item"]) == sorted(
        closed.files.values()
    )
    ok(anyone.get(closed.iri, headers=valid))
    ok(anyone.get(other.url("files/counts.csv"), headers=valid), 403)
    ok(anyone.get(f"{closed.collection}/counts.csv", headers=valid), 401)
    ok(anyone.get(closed.url("files/counts.csv"), headers=expired), 401)


def test_ten_thousand_files_fit_a_small_header_and_all_are_in_the_link_set(site):
    blob = site.blobs.put([b"x"])
    with site.write(None) as tx:
        user = User.of(tx.add(Account(username="steward", name="Steward", is_admin=True, created_at=tx.now)))
        collection_id = collections.create(tx, user, "many", workspaces.create(tx, user, "team"))
        files.write(tx, user, "many/first.csv", blob)
        add_twins(tx, tree.find(tx, "many/first.csv"), 9_999)
        collections.set_status(tx, user, "many", Status.READ_ONLY)
        collections.set_access_mode(tx, user, "many", Mode.DATA_PUBLISHED)
        creators = [Party(name=f"Institute {n}", ror=f"0{n:06}00") for n in range(200)]
        record = publications.create(tx, user, collection_id, Fields(creators=creators, license=LICENSE))

        header = signposts.header(tx, record)
        relations = [link.rel for link in signposts.link_set(tx, None, record)]

        assert len(header) < 2900
        assert set(re.findall('rel="(.*?)"', header)) >= {"cite-as", "describedby", "license", "linkset", "item"}
        assert (relations.count("item"), relations.count("author")) == (10_000, 200)
        assert browsing.count_children(tx, None, record, Layer.DISTRIBUTION) == 1_001


def add_twins(tx, file, count):
    """Copies a file's rows, which is far quicker than uploading."""
    node = tx.execute(tree.nodes.select().where(tree.nodes.c.id == file.id)).one()._asdict()
    version = tx.execute(rows.versions.select().where(rows.versions.c.node_id == file.id)).one()._asdict()
    ids = range(file.id + 1, file.id + 1 + count)
    tx.execute(insert(tree.nodes), [node | {"id": each, "name": f"file {each}.csv"} for each in ids])
    tx.execute(insert(rows.versions), [version | {"node_id": each} for each in ids])


def test_no_value_can_break_out_of_its_link():
    link = Link('https://example.org/é>; rel="x"\r\nX: y', "item", 'text/x"\r\n')

    assert write_header([link]) == (
        '<https://example.org/%C3%A9%3E;%20rel=%22x%22%0D%0AX:%20y>; rel="item"; type="text/x"'
    )
