"""The virus check and the preferred formats, before publishing and before archiving."""

import socket
import threading
import zipfile
from contextlib import closing

import pytest

from connectors.clamd import TOO_LARGE, Clamd
from connectors.errors import FormatError, RemoteUnavailable
from tests.support import premis
from tests.support.browser import Session, text_of
from tests.support.clamd import FOUND, MARK, MAX_BYTES, Scanner
from tests.support.files import action, new_collection, properties, put
from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import free_port
from tests.support.packing import zipped
from tests.support.preserving import archived, ask, current, ended
from tests.support.publishing import REQUIRED, publish

INFECTED = {"fine.csv": b"1,2", "tools/setup.txt": b"before " + MARK + b" after"}
EXEMPT = 2 * MAX_BYTES


@pytest.fixture(scope="module")
def scanner(tmp_path_factory):
    running = Scanner(tmp_path_factory.mktemp("clamd"))
    try:
        yield running.start()
    finally:
        running.stop()


@pytest.fixture(scope="module")
def hub(start_hub, scanner):
    return start_hub(clamd_url=scanner.url, clamd_max_bytes=EXEMPT, preferred_formats="text/csv")


@pytest.fixture
def outage(scanner):
    def begin():
        scanner.stop()
        return scanner.start

    yield begin
    if scanner.process.poll() is not None:
        scanner.start()


def submit(person, collection):
    return person.post("/api/publications/", json={"collection": collection, "openCollection": True, **REQUIRED})


def notices(person):
    return ok(person.get("/api/notices")).text


def test_clamd_gives_each_kind_of_verdict(scanner):
    contents = [
        [b"clean"],
        [],
        [MARK[:9], MARK[9:]],
        [zipped({"a": MARK}, method=zipfile.ZIP_DEFLATED)],
        [bytes(MAX_BYTES)] * 8,
    ]

    assert list(map(Clamd(scanner.url).scan, contents)) == [None, None, FOUND, FOUND, TOO_LARGE]


@pytest.mark.parametrize("answer", [b"", b"stream: Can't allocate memory ERROR\0", b"HTTP/1.1 200 OK\0"])
def test_no_other_answer_is_a_pass(answer):
    def reply():
        with server.accept()[0] as connection:
            while not connection.recv(100).endswith(bytes(4)):
                pass
            connection.sendall(answer)

    with socket.create_server(("127.0.0.1", 0)) as server, pytest.raises(RemoteUnavailable, match="no verdict"):
        threading.Thread(target=reply, daemon=True).start()
        Clamd(f"tcp://127.0.0.1:{server.getsockname()[1]}").scan([])


def test_a_scanner_that_is_not_there_publishes_nothing(start_hub):
    hub = start_hub(clamd_url=f"tcp://127.0.0.1:{free_port()}")

    refused = submit(hub.admin, collection := new_collection(hub.admin, hub.new_workspace(), {"a.csv": b"1"}))

    assert (refused.status_code, "scanner cannot be reached" in refused.text) == (503, True)
    assert properties(hub.admin, collection)["accessMode"] == "Restricted"
    with pytest.raises(FormatError, match="tcp://host"):
        Clamd("localhost:3310")


def test_a_finding_stops_publishing_until_the_file_is_gone_and_stewards_are_told_once(hub, user, workspace):
    steward, collection = hub.new_user(isSteward=True), new_collection(user, workspace, INFECTED)

    refusals = [submit(user, collection) for _ in "12"]

    assert all(each.status_code == 400 and f"tools/setup.txt ({FOUND})" in each.text for each in refusals)
    assert notices(steward).count(f"publishing {collection.rpartition('/')[2]}") == 1
    check = {"collection": collection, "openCollection": True, **REQUIRED}
    assert [each["field"] for each in user.post("/api/publications/check", json=check).json()["missing"]] == ["viruses"]
    ok(user.delete(f"{collection}/tools"))
    assert ok(submit(user, collection), 201).json()["state"] == "published"


def test_a_file_added_after_publishing_neither_opens_nor_reaches_an_archive(hub, user, workspace):
    dataset = publish(user, workspace, mode="MetadataPublished")
    put(user, f"{dataset.collection}/late.txt", MARK)
    action(user, dataset.collection, "set_status", status="ReadOnly")

    def opening():
        return action(user, dataset.collection, "set_access_mode", 400, 503, mode="DataPublished")

    wait_for(lambda: FOUND in opening().text, "the scan")
    outcome = ended(user, ask(user, dataset))

    assert hub.anonymous.get(dataset.url("files/late.txt")).status_code == 401
    assert (outcome["status"], f"late.txt ({FOUND})" in outcome["summary"]) == ("failed", True)
    assert f"archiving {dataset.iri}" in notices(hub.admin)


def test_archiving_waits_for_the_scanner_and_records_what_it_skipped(hub, user, workspace, outage):
    dataset = publish(user, workspace, {"a.csv": b"1", "film.raw": bytes(EXEMPT + 1)})
    end_outage = outage()
    request = ask(user, dataset)

    def is_waiting():
        offer = current(user, request)["offer"]
        return offer and "scanner cannot be reached" in user.get(f"/api/preservation/offers/{offer}").text

    wait_for(is_waiting, "the bot to meet the outage")
    assert current(user, request)["status"] in ("pending", "in_progress")
    end_outage()

    export = ok(user.get(archived(user, request)["archiveUrl"] + "/premis.xml")).content
    [(_, outcome, detail)] = (each for each in premis.events(export) if each[0] == "virus check")
    assert (outcome, detail.endswith("their size: film.raw.")) == ("warning", True)


@pytest.mark.parametrize(
    ("content", "words"), [(MARK, FOUND), (bytes(MAX_BYTES + 9), TOO_LARGE)], ids=["found", "large"]
)
def test_the_vault_takes_no_deposit_that_the_scanner_did_not_clear(content, words, user):
    headers = {"Content-Disposition": "attachment; filename=a.bin"}

    refused = user.post("/sword2/collection/vault", content=content, headers=headers)

    assert (refused.status_code, words in refused.text, user.get("/api/vault/objects").json()) == (400, True, [])


def test_depositors_see_the_files_outside_the_preferred_formats(user, workspace):
    collection = new_collection(user, workspace, {"a.csv": b"1,2", "b.txt": b"words", "c.qqq": bytes(range(99))})

    check = ok(
        user.post("/api/publications/check", json={"collection": collection, "openCollection": True, **REQUIRED})
    )

    assert [each["message"] for each in check.json()["suggestions"] if each["field"] == "formats"] == [
        "Not identified, so not a preferred format: c.qqq.",
        "Plain Text File (x-fmt/111) is not a preferred format: b.txt.",
    ]


def test_a_large_collection_is_identified_in_the_background(hub, user, workspace):
    many = zipped({f"{number}.txt": f"file {number}" for number in range(230)})
    headers = {
        "Content-Disposition": "attachment; filename=a.zip",
        "Packaging": "http://purl.org/net/sword/package/SimpleZip",
    }
    made = (
        ok(user.post("/sword2/collection/vault", content=many, headers=headers)).headers["Location"].rpartition("/")[2]
    )
    collection = user.post(
        f"/api/vault/objects/{made}/restore", json={"workspace": workspace, "name": unique("c")}
    ).json()["iri"]

    def check():
        return ok(user.post("/api/publications/check", json={"collection": collection, **REQUIRED})).text

    assert "30 more files are still being identified" in check()
    wait_for(lambda: "still being" not in check(), "the job")
    assert "and 220 more" in check()
    wait_for(lambda: not hub.admin.get("/api/vault/formats").json()["objectsWaiting"], "the report")
    with closing(Session(hub.url, hub.admin)) as browser:
        assert "Plain Text File" in text_of(browser.read("/manage/formats"))
        assert ".txt" in text_of(browser.read("/manage/formats?concern=notPreferred&page=2"))
