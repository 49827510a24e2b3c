import io
import zipfile

import pytest

from app.catalog import records
from app.errors import Unauthenticated
from app.web.files.content import while_readable
from tests.support.files import action, below, grant, put
from tests.support.hubs import ok
from tests.support.publishing import publish

ODD_NAMES = {"100%25 #1?.txt": b"odd", "files/a+b;c.txt": b"nested", "files.zip": b"not ours", "日本.csv": b"x"}


@pytest.fixture(scope="module")
def dataset(hub, steward):
    return publish(steward, hub.new_workspace(steward), {"counts.csv": b"site,count\nA,7\n", "empty": b"", **ODD_NAMES})


def items(client, dataset):
    return [each["href"] for each in ok(client.get(dataset.url("linkset.json"))).json()["linkset"][0].get("item", [])]


def test_every_listed_file_has_the_uploaded_bytes(anyone, dataset):
    assert sorted(ok(anyone.get(url)).content for url in items(anyone, dataset)) == sorted(dataset.files.values())


def test_zip_holds_every_file_under_its_relative_path(anyone, dataset):
    archive = zipfile.ZipFile(io.BytesIO(ok(anyone.get(dataset.url("files.zip"))).content))

    assert {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")} == dataset.files


def test_ranges_conditions_and_head(anyone, dataset):
    url = dataset.url("files/counts.csv")
    head = ok(anyone.head(url))

    assert (head.headers["content-length"], head.content) == ("15", b"")
    assert ok(anyone.get(url, headers={"Range": "bytes=5-9"}), 206).content == b"count"
    ok(anyone.get(url, headers={"Range": "bytes=99-"}), 416)
    ok(anyone.get(url, headers={"If-None-Match": head.headers["etag"]}), 304)


@pytest.mark.parametrize("path", ["nothing", "files", "%2E%2E/other/x", "a%2Fb", "%FF", "%00", "x" * 3000])
def test_what_is_no_file_of_the_dataset_is_refused(anyone, dataset, path):
    ok(anyone.get(dataset.url(f"files/{path}")), 400, 404)


def test_deleted_files_and_old_versions_are_not_published(anyone, steward, team):
    dataset = publish(steward, team, {"kept": b"old", "dropped/secret": b"secret"}, mode="MetadataPublished")
    put(steward, below(dataset.collection, "kept"), b"new")
    ok(steward.delete(below(dataset.collection, "dropped")))
    action(steward, dataset.collection, "set_status", status="ReadOnly")
    action(steward, dataset.collection, "set_access_mode", mode="DataPublished")

    assert [anyone.get(url).content for url in items(anyone, dataset)] == [b"new"]
    ok(anyone.get(dataset.url("files/dropped/secret")), 404)
    assert zipfile.ZipFile(io.BytesIO(anyone.get(dataset.url("files.zip")).content)).namelist() == ["kept"]


def test_closed_files_open_only_to_readers_of_the_collection(anyone, steward, stranger, team):
    dataset = publish(steward, team, mode="MetadataPublished")
    url = dataset.url("files/counts.csv")

    refusal = ok(anyone.get(url), 401)
    assert refusal.links["collection"]["url"] == dataset.iri
    assert anyone.get(dataset.url("files/no-such-file")).content == refusal.content
    ok(anyone.get(dataset.url("files.zip"), headers={"Accept": "text/html"}), 401)
    ok(stranger.get(url), 403)
    assert items(anyone, dataset) == items(stranger, dataset) == []

    grant(steward, dataset.collection, stranger.iri, "Read")

    assert ok(stranger.get(url)).content == dataset.files["counts.csv"]
    assert len(items(stranger, dataset)) == len(dataset.files)


def test_a_zip_under_way_breaks_off_when_the_files_close(inside, steward, team):
    dataset = publish(steward, team)
    with inside.read() as db:
        members = while_readable(inside, None, records.get(db, dataset.id))
    assert next(members).path == "counts.csv"

    ok(steward.patch(dataset.api, json={"restricted": True}))

    with pytest.raises(Unauthenticated):
        next(members)
