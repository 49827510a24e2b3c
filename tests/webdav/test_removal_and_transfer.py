from tests.support.files import (
    SHOW_DELETED,
    action,
    copy,
    grant,
    history,
    mkcol,
    move,
    names,
    new_collection,
    properties,
    put,
)
from tests.support.hubs import ok
from tests.webdav.support import path_of


def test_undelete_restores_what_was_deleted_together(user, collection):
    for name in ("earlier", "together", "below/together"):
        put(user, f"{collection}/a/{name}")
    user.delete(f"{collection}/a/earlier")

    ok(user.delete(f"{collection}/a"), 204)

    ok(user.get(f"{collection}/a/together", headers={"Show-Deleted": "off"}), 404)
    assert properties(user, f"{collection}/a/together", headers={"Show-Deleted": "ON"})["deletedBy"] == user.iri
    action(user, f"{collection}/a", "undelete")
    assert names(user, f"{collection}/a") == ["below", "together"]
    assert names(user, f"{collection}/a/below") == ["together"]
    action(user, f"{collection}/a", "undelete", 409)


def test_undeleted_file_brings_back_the_way_to_it(user, collection):
    put(user, f"{collection}/a/b/wanted")
    put(user, f"{collection}/a/other")
    user.delete(f"{collection}/a")

    action(user, f"{collection}/a/b/wanted", "undelete")

    assert (names(user, f"{collection}/a"), names(user, f"{collection}/a/b")) == (["b"], ["wanted"])


def test_deleted_name_is_revived_by_the_same_kind(user, collection):
    put(user, f"{collection}/directory/child")
    put(user, f"{collection}/file", b"one")
    action(user, collection, "delete_all_in_directory")
    action(user, collection, "delete_all_in_directory")

    ok(user.post(collection, data={"action": "upload_files"}, files={"file": b"x"}), 409)
    ok(user.put(f"{collection}/file", content=b"two"), 201)
    mkcol(user, f"{collection}/directory")

    assert history(user, f"{collection}/file") == [b"one", b"two"]
    assert names(user, f"{collection}/directory") == []
    assert names(user, f"{collection}/directory", headers=SHOW_DELETED) == ["child"]


def test_only_an_admin_purges(hub, user, collection):
    put(user, f"{collection}/a/b", b"one")
    user.delete(f"{collection}/a")

    ok(user.delete(f"{collection}/a", headers=SHOW_DELETED), 403)
    ok(hub.admin.delete(f"{collection}/a", headers=SHOW_DELETED), 204)

    assert names(user, collection, headers=SHOW_DELETED) == []
    put(user, f"{collection}/a/b", b"two")
    assert history(user, f"{collection}/a/b") == [b"two"]


def test_copy_starts_afresh_and_skips_the_deleted(user, colleague, workspace, collection):
    put(user, f"{collection}/a/b/file", b"one", "text/csv")
    put(user, f"{collection}/a/b/file", b"two")
    put(user, f"{collection}/a/deleted")
    user.delete(f"{collection}/a/deleted")
    grant(user, collection, colleague.iri, "Read")
    theirs = new_collection(colleague, workspace)

    copy(colleague, f"{collection}/a", f"{theirs}/copy", 201)

    assert names(colleague, f"{theirs}/copy", headers=SHOW_DELETED) == ["b"]
    assert history(colleague, f"{theirs}/copy/b/file") == [b"two"]
    assert properties(colleague, f"{theirs}/copy/b/file")["getcontenttype"] == "text/csv"
    move(colleague, f"{collection}/a", f"{theirs}/taken", 403)
    copy(user, f"{collection}/a", f"{theirs}/pushed", 403)


def test_move_takes_history_and_falls_under_the_new_collection(user, colleague, workspace, collection):
    put(user, f"{collection}/é/b/file", b"one")
    put(user, f"{collection}/é/b/file", b"two")
    put(user, f"{collection}/é b/stays")
    grant(user, collection, colleague.iri, "Read")
    private = new_collection(user, workspace)

    move(user, f"{collection}/%C3%A9", f"http://another.example/api/webdav{path_of(private)}/moved/", 201)

    assert history(user, f"{private}/moved/b/file") == [b"one", b"two"]
    assert names(user, collection, headers=SHOW_DELETED) == ["é b"]
    ok(colleague.get(f"{private}/moved/b/file"), 403)


def test_refused_transfers(user, collection):
    put(user, f"{collection}/a/file")
    put(user, f"{collection}/b")

    for transfer in (copy, move):
        transfer(user, f"{collection}/a/file", f"{collection}/b", 412)
        transfer(user, f"{collection}/b", f"{collection}/missing/b", 409)
        transfer(user, f"{collection}/b", f"{collection}/b", 403, overwrite=True)
        transfer(user, f"{collection}/a", f"{collection}/a/inside", 403)
        transfer(user, f"{collection}/a/file", f"{collection}/a", 403, overwrite=True)
        transfer(user, f"{collection}/a", "/api/webdav/top", 403)
        transfer(user, f"{collection}/a", "/elsewhere", 400)
        transfer(user, f"{collection}/a", "http://[broken", 400)
        transfer(user, f"{collection}/missing", f"{collection}/c", 404)


def test_move_that_would_put_a_file_out_of_reach_is_refused(user, collection):
    put(user, f"{collection}/a/" + "/".join(["x" * 250] * 8))

    move(user, f"{collection}/a", f"{collection}/{'y' * 100}", 400)
    move(user, f"{collection}/a", f"{collection}/bb", 201)


def test_overwritten_file_gains_a_version_and_the_source_stays_recoverable(user, collection):
    for name, content in (("target", b"old"), ("source", b"draft"), ("source", b"new")):
        put(user, f"{collection}/{name}", content)

    copy(user, f"{collection}/source", f"{collection}/target", 204, overwrite=True)
    move(user, f"{collection}/source", f"{collection}/target", 204, overwrite=True)

    assert history(user, f"{collection}/target") == [b"old", b"new", b"new"]
    aside, _ = names(user, collection, headers=SHOW_DELETED)
    assert aside.startswith("source (replaced ")
    assert history(user, f"{collection}/{aside}") == [b"draft", b"new"]


def test_replaced_directory_stays_recoverable(user, collection):
    put(user, f"{collection}/target/precious", b"keep me")
    put(user, f"{collection}/file", b"new")

    move(user, f"{collection}/file", f"{collection}/target", 204, overwrite=True)

    assert names(user, collection) == ["target"]
    _, aside = names(user, collection, headers=SHOW_DELETED)
    action(user, f"{collection}/{aside}", "undelete")
    assert user.get(f"{collection}/{aside}/precious").content == b"keep me"
