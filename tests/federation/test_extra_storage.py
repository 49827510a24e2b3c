import hashlib

import pytest

from tests.support.files import action, copy, mkcol, move, names, properties, put
from tests.support.hubs import ok, unique

ROOT = "/api/extra-storage"
EXPORTS = f"{ROOT}/analysis-export"


def is_stored(hub, content):
    return any(hub.data.rglob(hashlib.sha256(content).hexdigest()))


def test_a_file_is_its_creators_alone(front, local):
    url = f"{EXPORTS}/{unique('export')} é.csv"
    ok(local.put(url, content=b"a;b", headers={"Delete-Existing-Blob": "true"}), 201)

    ok(front.admin.get(url), 404)
    ok(front.admin.delete(url), 404)
    ok(front.admin.put(url, content=b"other"), 201)
    action(front.admin, EXPORTS, "delete_all_in_directory")

    assert names(front.admin, EXPORTS) == []
    assert ok(local.get(url)).text == "a;b"
    assert (properties(local, url)["getcontentlength"], properties(local, url)["getcontenttype"]) == ("3", "text/csv")


def test_accents_are_one_name_and_a_guessed_type_follows_a_rename(local):
    folder = f"{EXPORTS}/{unique('names')}"
    put(local, f"{folder}/e\u0301te\u0301/.a.csv.Xy12", b"one")

    move(local, f"{folder}/\u00e9t\u00e9/.a.csv.Xy12", f"{folder}/%C3%A9t%C3%A9/a.csv")

    assert (names(local, folder), names(local, f"{folder}/\u00e9t\u00e9")) == (["e\u0301te\u0301"], ["a.csv"])
    assert properties(local, f"{folder}/e\u0301te\u0301/a.csv")["getcontenttype"] == "text/csv"
    ok(local.delete(folder))


def test_bytes_go_at_once_unless_something_else_holds_them(front, local):
    replaced, deleted, emptied, shared = (unique("content").encode() for _ in range(4))
    put(front.admin, f"{EXPORTS}/shared", shared)
    for name, content in [("a", replaced), ("a", deleted), ("deep/b", emptied), ("c", shared)]:
        put(local, f"{EXPORTS}/{name}", content)
    assert is_stored(front, deleted) and is_stored(front, emptied)

    ok(local.delete(f"{EXPORTS}/a"), 204)
    action(local, f"{EXPORTS}/", "delete_all_in_directory")

    assert not any(is_stored(front, each) for each in (replaced, deleted, emptied))
    assert ok(front.admin.get(f"{EXPORTS}/shared")).content == shared


@pytest.mark.parametrize(
    ("method", "path"),
    [("MKCOL", "new"), ("DELETE", "analysis-export"), ("DELETE", ""), ("PUT", "a"), ("PUT", "new/a")],
)
def test_the_top_is_fixed(front, method, path):
    ok(front.admin.request(method, f"{ROOT}/{path}"), 403)

    assert names(front.admin, ROOT) == ["analysis-export"]


def test_directories_are_made_filled_copied_and_moved(local):
    mkcol(local, f"{EXPORTS}/one")
    ok(local.post(f"{EXPORTS}/one", data={"action": "upload_files"}, files={"deep/a.txt": b"a"}))

    copy(local, f"{EXPORTS}/one", f"{EXPORTS}/two", 201)
    move(local, f"{EXPORTS}/one", f"{EXPORTS}/two", 412)
    move(local, f"{EXPORTS}/one", f"{EXPORTS}/one/inside", 403)
    move(local, f"{EXPORTS}/one", "/api/webdav/elsewhere", 400)
    move(local, f"{EXPORTS}/one", f"{EXPORTS}/two", 204, overwrite=True)

    assert names(local, EXPORTS) == ["two"]
    assert ok(local.get(f"{EXPORTS}/two/deep/a.txt")).text == "a"
    ok(local.put(f"{EXPORTS}/two", content=b"a"), 409)
    ok(local.put(f"{EXPORTS}/two/deep/a.txt/b", content=b"a"), 409)


def test_the_quota_and_read_only_tokens_hold(front, local, client):
    put(local, f"{EXPORTS}/a", bytes(600_000))
    put(local, f"{EXPORTS}/a", bytes(700_000))
    reader = client(front, ok(local.post("/api/tokens/", json={"name": "a", "readOnly": True})).json()["token"])

    ok(local.put(f"{EXPORTS}/b", content=iter([bytes(200_000)] * 2)), 507)
    copy(local, f"{EXPORTS}/a", f"{EXPORTS}/b", 507)
    ok(reader.put(f"{EXPORTS}/b", content=b"b"), 403)
    ok(reader.delete(f"{EXPORTS}/a"), 403)

    assert names(reader, EXPORTS) == ["a"]
