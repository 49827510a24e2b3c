"""After a change of `PUBLIC_URL`, every link, right and vault object still belongs to its dataset."""

import json
from types import SimpleNamespace

import pytest

from app.assembly import open_hub
from app.settings import Settings
from app.store.public_urls import Relinker
from tests.operations import releases
from tests.support import fdp, metadata, postgres
from tests.support.hubs import ok
from tests.support.instruments import register
from tests.support.preserving import ask, current
from tests.support.publishing import publish
from tests.support.stepped import SteppedHub

OLD, NEW = "https://old.example.org", "https://data.example.org/hub"
LOGIN = ("manager", "a long password")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Opens the same data at an address, having closed it at the one before."""
    opened = []

    def at(address):
        for each in opened:
            each.hub.close()
        monkeypatch.setenv("FAIRHAVEN_PUBLIC_URL", address)
        opened[:] = [SteppedHub(tmp_path / "data")]
        return opened[0]

    yield at
    opened[0].hub.close()


def archive(site, person, dataset_id):
    request = ask(person, SimpleNamespace(iri=f"{site.url}/fdp/dataset/{dataset_id}"))
    site.run()
    done = current(person, request)
    assert done["status"] == "archived", done
    return done


def fill(site):
    """A restricted, archived dataset of an ordinary user, with each kind of link to the hub's own things."""
    account = ok(site.admin.post("/api/users/", json={"username": LOGIN[0], "password": LOGIN[1]}), 201).json()
    manager, workspace = site.client(auth=LOGIN), site.new_workspace(SimpleNamespace(iri=account["iri"]))
    instrument, earlier = register(site.admin), publish(manager, workspace)
    related = [{"identifier": each, "relation": "References"} for each in (earlier.iri, f"{OLD}/blog/fdp")]
    dataset = publish(
        manager, workspace, mode="MetadataPublished", instruments=[{"identifier": instrument["iri"]}], related=related
    )
    metadata.write(manager, f"<{dataset.collection}> rdfs:seeAlso <{earlier.iri}> .", "PATCH")
    written = fdp.write(site.admin, "dataset", dataset.catalog, more=f"dct:source <{earlier.iri}> ;")
    return SimpleNamespace(
        id=dataset.id,
        earlier=earlier.id,
        instrument=instrument["id"],
        collection=dataset.collection.removeprefix(OLD),
        written=written.removeprefix(OLD),
        request=archive(site, manager, dataset.id),
    )


@pytest.mark.parametrize("addresses", [[NEW], [f"{OLD}/fdp", NEW, OLD]], ids=["moved", "moved and back"])
def test_links_rights_and_versions_follow(start, addresses):
    made = fill(start(OLD))
    for address in addresses:
        site = start(address)
    manager, earlier = site.client(auth=LOGIN), f"{site.url}/fdp/dataset/{made.earlier}"
    copy = made.request["archiveUrl"].replace(OLD, site.url)

    page = ok(site.anonymous.get(f"/fdp/dataset/{made.id}", headers={"Accept": "text/html"}))
    publication = ok(manager.get(f"/api/publications/{made.id}")).json()
    archived = ok(manager.get(copy, headers={"Accept": "application/json"}))
    assert f'<{copy}>; rel="memento"' in page.headers["Link"]
    assert f"{site.url}/instruments/{made.instrument}" in page.text
    assert made.id in ok(site.anonymous.get(f"/instruments/{made.instrument}", headers={"Accept": "text/html"})).text
    assert [each["identifier"] for each in publication["related"]] == [earlier, f"{OLD}/blog/fdp"]
    assert earlier in str(metadata.said(manager, site.url + made.collection))
    assert earlier in ok(site.anonymous.get(made.written, headers={"Accept": "text/turtle"})).text
    assert earlier in ok(site.anonymous.get(f"/datasets/{made.written.rpartition('/')[2]}/export/datacite")).text
    assert f"{site.url}/fdp/dataset/{made.id}" in archived.text
    ok(site.anonymous.get(f"{copy}/bag.zip"), 401)
    if site.url == NEW:
        assert f"{OLD}/" not in (page.text + json.dumps(publication) + archived.text).replace(f"{OLD}/blog", "")

    assert archive(site, manager, made.id)["archiveUrl"] == copy
    assert ok(manager.get(copy, headers={"Accept": "application/json"})).json()["head"] == 2


def test_an_open_copy_still_closes_with_its_dataset(start):
    site = start(OLD)
    dataset = publish(site.admin, site.new_workspace())
    copy = archive(site, site.admin, dataset.id)["archiveUrl"].removeprefix(OLD)
    site = start(NEW)
    ok(site.anonymous.get(f"{copy}/bag.zip"))

    ok(site.admin.delete(dataset.api))

    ok(site.anonymous.get(f"{copy}/bag.zip"), 401)


@pytest.mark.skipif(postgres.FOR_EVERY_HUB, reason="a release's data folder is SQLite")
def test_so_it_is_for_the_data_of_release_0_1_0(start, tmp_path):
    names, _ = releases.unpack(releases.RELEASES / "0.1.0", tmp_path / "data")
    site = start(NEW)
    site.forget_jobs()
    owner, copy = site.client(auth=tuple(names["owner"])), f"{NEW}/vault/{names['archived']}"

    assert f'<{copy}>; rel="memento"' in ok(site.anonymous.get(f"/fdp/dataset/{names['dataset']}")).headers["Link"]
    assert archive(site, owner, names["dataset"])["archiveUrl"] == copy
    ok(site.admin.patch(f"/api/vault/objects/{names['archived']}", json={"access": "restricted"}))
    ok(owner.get(f"{copy}/bag.zip?version=2"))


def test_a_command_with_the_default_address_moves_nothing(start, tmp_path):
    site = start(OLD)
    request = archive(site, site.admin, publish(site.admin, site.new_workspace()).id)

    open_hub(Settings(data=tmp_path / "data", public_url="http://127.0.0.1:8080"), follow_url=False).close()

    assert current(site.admin, request)["archiveUrl"] == request["archiveUrl"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"<{OLD}/fdp> {OLD}/fdp/dataset/1", f"<{OLD}/fdp/fdp> {OLD}/fdp/fdp/dataset/1"),
        (f"{OLD}/fdp/fdp/dataset/1", f"{OLD}/fdp/fdp/dataset/1"),
        (f"{OLD}/fdp-news {OLD}.net/fdp {OLD}/about", f"{OLD}/fdp-news {OLD}.net/fdp {OLD}/about"),
    ],
)
def test_only_links_to_the_hubs_routes_are_rewritten_and_once(text, wanted):
    assert Relinker(SimpleNamespace(url=lambda: f"{OLD}/fdp"), [OLD])(text) == wanted
