import hashlib
import json
import threading

import pytest

from app.exchange.imports.landing_page import landing_page
from tests.support.files import below, history, names, new_collection, properties
from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import Reply
from tests.support.metadata import said
from tests.support.publishing import publish
from tests.support.repositories import CC_BY, FILES


def start(user, workspace, url, *statuses, **fields):
    return ok(
        user.post("/api/imports/", json={"url": url, "workspace": workspace, **fields}), *statuses or [202]
    ).json()


def ended(user, begun):
    def outcome():
        now = ok(user.get(f"/api/imports/{begun['id']}")).json()
        return now if now["dateFinished"] else None

    return wait_for(outcome, "the import to end")


def test_chosen_files_become_a_collection_with_metadata_and_provenance(hub, user, workspace, source):
    page = source.add(title=(title := unique("Tides/")))

    preview = ok(user.post("/api/imports/preview", json={"url": page.url})).json()
    done = ended(user, start(user, workspace, page.url, files=[preview["files"][0]["url"]]))

    assert [each["name"] for each in preview["files"]] == list(FILES)
    assert (done["status"], done["filesDone"], done["bytesDone"]) == ("succeeded", 1, len(FILES["counts.csv"]))
    collection = done["collection"]
    assert properties(user, collection)["displayname"] == preview["name"] == title.replace("/", " ")
    assert names(user, collection) == ["counts.csv", "provenance"]
    assert history(user, f"{collection}/counts.csv") == [FILES["counts.csv"]]
    assert names(user, f"{collection}/provenance") == ["datacite.json", "import.json", "linkset.json"]
    record = ok(user.get(f"{collection}/provenance/import.json")).json()
    assert record["files"][0]["sha256"] == hashlib.sha256(FILES["counts.csv"]).hexdigest()
    about = said(user, collection)
    assert (about["comment"], about["creator"]) == (["What the tide left."], ["Example Researcher"])
    assert (about["source"], about["wasDerivedFrom"]) == ([page.url], ["https://doi.org/10.5072/tides"])
    assert about["license"] == [CC_BY] and source.asked(page.file_path("notes.txt")) == 0
    wait_for(lambda: not (hub.data / "imports" / done["id"]).exists(), "the downloads to go")


def test_a_crate_among_the_files_says_what_the_page_does_not(user, workspace, source):
    root = {"@id": "./", "@type": "Dataset", "name": "Another title", "license": {"@id": CC_BY}}
    graph = [{"@id": "ro-crate-metadata.json", "about": {"@id": "./"}}, root]
    crate = json.dumps({"@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph}).encode()
    page = source.add(FILES | {"ro-crate-metadata.json": crate}, title=(title := unique("Tides")), license=None)

    collection = ended(user, start(user, workspace, page.url))["collection"]

    assert said(user, collection)["license"] == [CC_BY]
    assert properties(user, collection)["displayname"] == title


def test_a_hubs_publication_arrives_with_its_tree_and_names(user, workspace):
    files = {"raw/50% é #1.csv": b"1", "provenance/own.txt": b"2", "empty": b""}
    published = publish(user, workspace, files)

    collection = ended(user, start(user, workspace, published.iri, name=unique("copy")))["collection"]

    assert {path: ok(user.get(below(collection, path))).content for path in files} == files
    assert "import.json" in names(user, f"{collection}/provenance-2")


def test_an_outage_is_waited_out_and_a_taken_title_is_numbered(user, workspace, source):
    page = source.add(title=(title := unique("Tides ")))
    new_collection(user, workspace, name=title)
    replies = iter([Reply(b"si", headers={"Content-Length": "99"}), Reply(FILES["counts.csv"])])
    source.pages[page.file_path("counts.csv")] = lambda _: next(replies)

    collection = ended(user, start(user, workspace, page.url))["collection"]

    assert properties(user, collection)["displayname"] == f"{title} (2)"
    assert history(user, f"{collection}/counts.csv") == [FILES["counts.csv"]]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [(Reply(status=404), "404"), (Reply("<html>", headers={"Content-Type": "text/html"}), "login page")],
)
def test_one_bad_file_leaves_no_collection(user, workspace, source, reply, cause):
    page, name = source.add(), unique("never")
    source.pages[page.file_path("notes.txt")] = reply

    done = ended(user, start(user, workspace, page.url, name=name))

    assert (done["status"], done["collection"]) == ("failed", None) and cause in done["notes"][0]
    assert name not in names(user, "/api/webdav")


def test_only_listed_files_are_fetched_and_the_quota_holds(hub, user, workspace, source):
    page = source.add({"large.bin": bytes(5000)})
    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 1000}))

    unlisted = ended(user, start(user, workspace, page.url, files=[f"{source.url}/other"]))
    too_large = ended(user, start(user, workspace, page.url))

    assert "does not list" in unlisted["notes"][0] and source.asked("/other") == 0
    assert too_large["status"] == "failed" and "quota" in too_large["notes"][0]


def test_a_cancelled_import_leaves_nothing(hub, user, workspace, source):
    page, name, go_on = source.add(), unique("never"), threading.Event()
    source.pages[page.file_path("notes.txt")] = lambda _: go_on.wait(60) and Reply(b"late")
    begun = start(user, workspace, page.url, name=name)
    wait_for(lambda: source.asked(page.file_path("notes.txt")), "the download to start")

    ok(hub.new_user().delete(f"/api/imports/{begun['id']}"), 404)
    ok(user.delete(f"/api/imports/{begun['id']}"), 204)
    go_on.set()

    wait_for(lambda: not (hub.data / "imports" / begun["id"]).exists(), "the downloads to go")
    assert [each["status"] for each in ok(user.get("/api/imports/")).json()] == ["cancelled"]
    ok(user.delete(f"/api/imports/{begun['id']}"), 409)
    assert name not in names(user, "/api/webdav")


def test_a_request_that_cannot_work_is_refused_at_once(hub, user, workspace, source):
    page, stranger = source.add(), hub.new_user()
    source.pages["/plain"] = Reply("<html></html>")
    new_collection(user, workspace, name=(taken := unique("taken")))

    for url in ("", "file:///data", "not a url", "http://[", page.url.replace("//", "//me:secret@")):
        start(user, workspace, url, 400)
    start(user, workspace, page.url, 400, files=[])
    start(user, workspace, page.url, 400, name="a/b")
    start(user, workspace, page.url, 409, name=taken)
    start(stranger, workspace, page.url, 403)
    ok(stranger.post("/api/imports/preview", json={"url": page.url}), 403)
    assert "no files" in ok(user.post("/api/imports/preview", json={"url": f"{source.url}/plain"}), 502).text


@pytest.mark.parametrize("text", ["10.5072/a#1", " doi:10.5072/a#1 "])
def test_a_doi_stands_for_its_landing_page(text):
    assert landing_page(text) == "https://doi.org/10.5072/a%231"
