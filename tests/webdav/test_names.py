"""What a name means: after a deletion, under a rename, and however its accents are encoded."""

import pytest

from app.assembly import assemble
from app.repository import rows, tree
from app.repository.media_types import after_rename
from app.settings import Settings
from app.store.migrations import migrate
from tests.support.files import (
    SHOW_DELETED,
    action,
    below,
    copy,
    history,
    mkcol,
    move,
    names,
    new_collection,
    properties,
    put,
)
from tests.support.hubs import ok, unique
from tests.support.publishing import publish
from tests.support.stepped import SteppedHub
from tests.webdav.support import lock
from tests.webdav.test_editor_saves import describe, is_described

COMPOSED, DECOMPOSED, MIXED = "r\u00e9sum\u00e9", "re\u0301sume\u0301", "r\u00e9sume\u0301"
MAKERS = {
    "PUT": lambda user, collection: put(user, f"{collection}/res"),
    "LOCK": lambda user, collection: lock(user, f"{collection}/res"),
    "a form": lambda user, collection: ok(user.post(collection, data={"action": "upload_files"}, files={"res": b"x"})),
    "MOVE": lambda user, collection: move(user, f"{collection}/file", f"{collection}/res", 201),
    "COPY": lambda user, collection: copy(user, f"{collection}/file", f"{collection}/res", 201),
}


@pytest.mark.parametrize("maker", MAKERS)
def test_a_file_takes_the_name_of_a_deleted_directory(user, workspace, maker):
    collection = new_collection(user, workspace, {"res/kept": b"precious", "file": b"x"})
    ok(user.delete(f"{collection}/res"))

    MAKERS[maker](user, collection)

    assert properties(user, f"{collection}/res")["iscollection"] == "FALSE"
    aside = names(user, collection, headers=SHOW_DELETED)[-1]
    assert aside.startswith("res (replaced ")
    action(user, below(collection, aside), "undelete")
    assert user.get(below(collection, f"{aside}/kept")).content == b"precious"


@pytest.mark.parametrize("by_put", [False, True])
def test_a_directory_takes_the_name_of_a_deleted_file(user, collection, by_put):
    put(user, f"{collection}/res", b"precious")
    ok(user.delete(f"{collection}/res"))

    put(user, f"{collection}/res/a/b") if by_put else mkcol(user, f"{collection}/res")

    assert properties(user, f"{collection}/res")["iscollection"] == "TRUE"
    assert history(user, below(collection, names(user, collection, headers=SHOW_DELETED)[-1])) == [b"precious"]


@pytest.mark.parametrize(
    ("present", "old", "new", "wanted"),
    [
        ("application/octet-stream", ".counts.csv.Xy12Zq", "counts.csv", "text/csv"),
        ("application/octet-stream", "counts.txt", "counts.csv", "text/csv"),
        ("text/plain", "counts.txt", "counts.csv", "text/csv"),
        ("text/plain; charset=utf-16", "counts.txt", "counts.csv", "text/csv; charset=utf-16"),
        ("text/csv; charset=utf-16", "counts.csv", "counts", "text/csv; charset=utf-16"),
        ("text/csv", "counts.csv", "counts.csv.gz", "application/gzip"),
        ("text/x-counts", "counts.txt", "counts.csv", "text/x-counts"),
        ("application/octet-stream", "a.csv", "b.csv", "application/octet-stream"),
    ],
)
def test_only_a_type_that_repeats_the_name_follows_it(present, old, new, wanted):
    assert after_rename(present, old, new) == wanted


def test_the_type_follows_a_move_and_a_copy(user, collection):
    put(user, f"{collection}/.counts.csv.Xy12Zq")

    move(user, f"{collection}/.counts.csv.Xy12Zq", f"{collection}/counts.csv")
    copy(user, f"{collection}/counts.csv", f"{collection}/counts.json")

    types = [user.head(f"{collection}/counts.{each}").headers["Content-Type"] for each in ("csv", "json")]
    assert types == ["text/csv", "application/json"]


@pytest.mark.parametrize(("made", "asked"), [(DECOMPOSED, COMPOSED), (COMPOSED, DECOMPOSED), (MIXED, DECOMPOSED)])
def test_every_spelling_reaches_the_same_item_by_every_method(user, workspace, made, asked):
    top = unique("data")
    collection = new_collection(user, workspace, {f"{made}/{made}": b"one"}, name=top + made)
    other = below(collection.rpartition("/")[0], top + asked)
    stored, url = below(collection, f"{made}/{made}"), below(other, f"{asked}/{asked}")

    ok(user.request("MKCOL", other, headers={"Owner": workspace}), 405)
    ok(user.request("MKCOL", below(other, asked)), 405)
    ok(user.put(url, content=b"two"), 204)
    ok(user.post(below(other, asked), data={"action": "upload_files"}, files={"first": b"1", asked: b"three"}))
    action(user, url, "revert", version=1)
    describe(user, url, "By another spelling")
    token = lock(user, url)
    ok(user.put(stored, content=b"locked"), 423)
    ok(user.request("UNLOCK", stored, headers={"Lock-Token": token}), 204)
    ok(user.delete(below(other, asked)))
    action(user, url, "undelete")
    copy(user, below(other, asked), f"{collection}/copy")
    move(user, below(other, asked), below(collection, f"{made}/inside"), 403)

    assert (names(user, collection), names(user, below(other, asked))) == (["copy", made], [made])
    assert history(user, url) == [b"one", b"two", b"three", b"one"]
    assert is_described(user, stored, "By another spelling")
    assert ok(user.get(below(other, f"copy/{asked}"))).content == b"one"
    assert user.get("/api/quotas/", params={"workspace": workspace}).json()[0]["usedBytes"] == 18


def test_a_rename_changes_the_spelling(user, collection):
    put(user, below(collection, DECOMPOSED), b"one")

    move(user, below(collection, DECOMPOSED), below(collection, COMPOSED), 201)

    assert (names(user, collection, headers=SHOW_DELETED), history(user, below(collection, MIXED))) == (
        [COMPOSED],
        [b"one"],
    )


def test_one_request_cannot_hold_both_spellings(user, collection):
    both = {COMPOSED: b"one", DECOMPOSED: b"two"}

    assert "two ways" in ok(user.post(collection, data={"action": "upload_files"}, files=both), 409).text


def test_a_published_file_is_found_by_either_spelling(hub, user, workspace):
    dataset = publish(user, workspace, {DECOMPOSED: b"one"})

    assert ok(hub.anonymous.get(dataset.url(f"files/{COMPOSED}"))).content == b"one"


def test_each_of_a_pair_that_is_stored_already_stays_reachable(tmp_path):
    site = SteppedHub(tmp_path)
    with site.hub:
        admin, collection = site.admin, new_collection(site.admin, site.new_workspace(), {COMPOSED: b"1"}, name="c")
        blob = site.hub.blobs.put([b"2"])
        with site.hub.write(None) as tx:
            rows.insert_file(tx, tree.find(tx, "c").id, DECOMPOSED, "text/plain", blob)
        one, other = below(collection, COMPOSED), below(collection, DECOMPOSED)

        put(admin, other, b"3")
        assert (history(admin, one), history(admin, other)) == ([b"1"], [b"2", b"3"])

        ok(admin.delete(other))
        assert (admin.get(other).content, admin.get(other, headers=SHOW_DELETED).content) == (b"1", b"3")
        action(admin, other, "undelete")
        move(admin, other, f"{collection}/apart")
        assert (names(admin, collection), history(admin, f"{collection}/apart")) == (["apart", COMPOSED], [b"2", b"3"])


def test_a_name_that_release_0_1_0_stored_gets_its_other_spellings(tmp_path):
    with assemble(Settings(data=tmp_path)) as hub:
        migrate(hub.database, "0012")
        with hub.database.writing(logged=False) as connection:
            columns = "name, path, kind, version, stored_bytes, created_at, modified_at"
            moment = "'2024-01-01 00:00:00.000000'"
            values = f"'{DECOMPOSED}', '{DECOMPOSED}', 'Collection', 0, 0, {moment}, {moment}"
            connection.exec_driver_sql(f"INSERT INTO node ({columns}) VALUES ({values})")

        migrate(hub.database)

        with hub.read() as db:
            assert tree.find(db, COMPOSED).name == DECOMPOSED
