"""The ways in which editors save, replayed, and the renames that look like them."""

from datetime import timedelta
from types import SimpleNamespace

import pytest

from app.repository import editor_saves
from tests.support.files import SHOW_DELETED, grant, history, move, names, new_collection, properties, put
from tests.support.hubs import ok
from tests.support.stepped import SteppedHub

COMMENT = "http://www.w3.org/2000/01/rdf-schema#comment"
# Each step is a method and one or two names. A PUT sends the new content.
SAVES = {
    "vim": "MOVE a.txt a.txt~, PUT a.txt, DELETE a.txt~",
    "vim on a mount that writes late": "MOVE a.txt a.txt~, DELETE a.txt~, PUT a.txt",
    "Word": "PUT ~WRD0001.tmp, MOVE a.txt ~WRL0002.tmp, MOVE ~WRD0001.tmp a.txt, DELETE ~WRL0002.tmp",
    "Excel": "PUT 7A1F0C00, MOVE a.txt 3B9E44D1.tmp, MOVE 7A1F0C00 a.txt, DELETE 3B9E44D1.tmp",
    "any other name": "MOVE a.txt before, PUT a.txt, DELETE before",
    "any other two names": "PUT next, MOVE a.txt before, MOVE next a.txt, DELETE before",
    "a folder of backups": "MOVE a.txt old/a.txt, PUT a.txt, DELETE old/a.txt",
}


def describe(person, url, text):
    turtle = f'<{url}> <{COMMENT}> "{text}" .'
    ok(person.put("/api/metadata/", content=turtle, headers={"Content-Type": "text/turtle"}))


def is_described(person, url, text):
    return text in ok(person.get("/api/metadata/", params={"subject": url}, headers={"Accept": "text/turtle"})).text


def replay(person, collection, steps, content=b"new"):
    for method, *ends in map(str.split, steps.split(", ")):
        urls = [f"{collection}/{each}" for each in ends]
        if method == "MOVE":
            move(person, *urls, overwrite=True)
        else:
            ok(person.request(method, urls[0], content=content if method == "PUT" else None))


@pytest.fixture
def document(user, collection):
    url = f"{collection}/a.txt"
    for content in (b"one", b"two"):
        put(user, url, content)
    ok(user.request("MKCOL", f"{collection}/old"))
    describe(user, url, "Field notes")
    return SimpleNamespace(url=url, link=ok(user.post("/api/shares/", json={"path": url})).json()["url"])


def used_bytes(user, workspace):
    return user.get("/api/quotas/", params={"workspace": workspace}).json()[0]["usedBytes"]


@pytest.mark.parametrize("editor", SAVES)
def test_history_metadata_and_link_stay_with_the_document(hub, user, workspace, collection, document, editor):
    for content in (b"three", b"four"):
        replay(user, collection, SAVES[editor], content)

    assert history(user, document.url) == [b"one", b"two", b"three", b"four"]
    assert is_described(user, document.url, "Field notes")
    assert ok(hub.anonymous.get(document.link)).content == b"four"
    assert properties(user, document.url)["getcontenttype"] == "text/plain"
    assert names(user, collection, headers=SHOW_DELETED) == ["a.txt", "old"]
    assert used_bytes(user, workspace) == len(b"onetwothreefour")


def test_a_backup_that_the_editor_keeps_is_a_copy(hub, user, collection, document):
    for content in (b"three", b"four"):
        replay(user, collection, "MOVE a.txt a.txt~, PUT a.txt", content)

    assert history(user, document.url) == [b"one", b"two", b"three", b"four"]
    assert history(user, f"{document.url}~") == [b"three"]
    assert ok(hub.anonymous.get(document.link)).content == b"four"
    assert names(user, collection, headers=SHOW_DELETED) == ["a.txt", "a.txt~", "old"]


def test_the_etag_that_a_client_holds_outlives_the_end_of_the_save(user, collection, document):
    replay(user, collection, "MOVE a.txt before")
    etag = put(user, document.url, b"three").headers["ETag"]

    replay(user, collection, "DELETE before")

    assert etag == user.head(document.url).headers["ETag"]
    assert etag in ok(user.request("PROPFIND", collection)).text
    assert ok(user.put(document.url, content=b"four", headers={"If-Match": etag})).headers["ETag"] != etag


@pytest.mark.parametrize(
    "steps",
    [
        "MOVE a.txt b.txt",
        "MOVE a.txt b.txt, PUT a.txt",
        "PUT b.txt, DELETE b.txt, MOVE a.txt b.txt",
        "MOVE a.txt a.txt~, MOVE a.txt~ a.txt, MOVE a.txt b.txt",
        "MOVE a.txt 20240315, PUT b.txt, DELETE b.txt, MOVE 20240315 b.txt",
    ],
)
def test_a_plain_rename_takes_them_along(hub, user, collection, document, steps):
    replay(user, collection, steps)

    assert history(user, f"{collection}/b.txt") == [b"one", b"two"]
    assert is_described(user, f"{collection}/b.txt", "Field notes")
    assert ok(hub.anonymous.get(document.link)).content == b"two"


@pytest.mark.parametrize("undoing", ["MOVE a.bak a.txt", "DELETE a.txt, MOVE a.bak a.txt"])
def test_an_original_that_is_put_back_is_the_document_again(hub, user, collection, document, undoing):
    replay(user, collection, f"MOVE a.txt a.bak, PUT a.txt, {undoing}")

    assert history(user, document.url) == [b"one", b"two"]
    assert is_described(user, document.url, "Field notes")
    assert ok(hub.anonymous.get(document.link)).content == b"two"
    [given_up] = [each for each in names(user, collection, headers=SHOW_DELETED) if "replaced" in each]
    assert ok(user.get(f"{collection}/{given_up}", headers=SHOW_DELETED)).content == b"new"


def stays_deleted(hub, user, collection, document):
    assert history(user, f"{collection}/before")[:2] == [b"one", b"two"]
    assert history(user, document.url) == [b"new"]
    ok(hub.anonymous.get(document.link), 404)


@pytest.mark.parametrize(
    "steps", ["MOVE a.txt before, DELETE before, PUT a.txt", "MOVE a.txt before, PUT before, PUT a.txt, DELETE before"]
)
def test_a_renamed_file_that_is_simply_deleted_gives_its_link_to_no_other(hub, user, collection, document, steps):
    replay(user, collection, steps)

    stays_deleted(hub, user, collection, document)


def test_a_new_file_with_its_own_description_is_another_document(hub, user, collection, document):
    replay(user, collection, "MOVE a.txt before, PUT a.txt")
    describe(user, document.url, "Something else")

    replay(user, collection, "DELETE before")

    stays_deleted(hub, user, collection, document)
    assert is_described(user, document.url, "Something else")


def test_so_is_a_file_that_someone_else_puts_there(hub, user, colleague, collection, document):
    grant(user, collection, colleague.iri, "Write")

    replay(user, collection, "MOVE a.txt before")
    replay(colleague, collection, "PUT a.txt")
    replay(user, collection, "DELETE before")

    stays_deleted(hub, user, collection, document)


def test_a_deleted_backup_that_is_undeleted_has_lost_its_link(hub, user, collection, document):
    replay(user, collection, "MOVE a.txt a.txt~, DELETE a.txt~")
    ok(hub.anonymous.get(document.link), 404)

    ok(user.post(f"{document.url}~", data={"action": "undelete"}))

    ok(hub.anonymous.get(document.link), 404)


def test_steps_that_are_far_apart_are_no_save(tmp_path, monkeypatch):
    site = SteppedHub(tmp_path)
    with site.hub:
        collection = new_collection(site.admin, site.new_workspace(), {"a.txt": b"one"})
        monkeypatch.setattr(editor_saves, "SAVE_TIME", timedelta(0))

        replay(site.admin, collection, SAVES["vim"])

        assert [history(site.admin, f"{collection}/{name}") for name in ("a.txt", "a.txt~")] == [[b"new"], [b"one"]]
