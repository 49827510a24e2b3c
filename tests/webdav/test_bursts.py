"""Small PUTs that wait together share a commit, and each is still judged by itself."""

import http.client
import os
import sqlite3
from contextlib import ExitStack, closing
from types import SimpleNamespace

import httpx
import pytest

from tests.support import postgres
from tests.support.files import grant, history, names, new_collection, put
from tests.support.hubs import HubProcess, ok, wait_for
from tests.webdav.support import audit_records, digest, is_stored, lock, path_of, staged, start_request


@pytest.fixture(scope="module")
def hub(start_hub):
    """Of its own, because these tests hold up its writers and count its commits."""
    return start_hub(job_threads=0)


@pytest.fixture
def user(hub):
    return hub.new_user()


@pytest.fixture
def collection(hub, user):
    return new_collection(user, hub.new_workspace(user))


def together(hub, collection, owner, puts):
    """The statuses of `(person, name, content, headers)`, sent while a PUT of the owner waits for the database."""

    def start(person, name, content, headers):
        sent = start_request(
            person, "PUT", f"{collection}/{name}", {"Content-Length": len(content), **headers}, content
        )
        return connections.enter_context(sent)

    with ExitStack() as connections:
        with ExitStack() as held:
            if not postgres.FOR_EVERY_HUB:
                held.enter_context(closing(sqlite3.connect(hub.data / "fairhaven.sqlite"))).execute("BEGIN IMMEDIATE")
            first = start(owner, "first", content := os.urandom(20), {})
            wait_for(lambda: is_stored(hub, content), "the first PUT to reach its commit")
            waiting = [start(*each) for each in puts]
            ok(owner.get(collection))
        assert status_of(first) == 201
        return list(map(status_of, waiting))


def status_of(connection):
    with closing(http.client.HTTPResponse(connection)) as response:
        response.begin()
        return response.status


def commits(hub):
    with closing(sqlite3.connect(hub.data / "fairhaven.sqlite")) as database:
        return database.execute("SELECT sequence FROM log_position").fetchone()[0]


@pytest.mark.skipif(postgres.FOR_EVERY_HUB, reason="on PostgreSQL each PUT has its own commit")
def test_they_share_commits_and_each_is_stored_and_audited(hub, user, collection):
    contents, before = {f"deep/er/{number}": os.urandom(50) for number in range(20)}, commits(hub)

    assert together(hub, collection, user, [(user, *each, {}) for each in contents.items()]) == [201] * 20

    assert commits(hub) - before < 10
    assert {name: history(user, f"{collection}/{name}") for name in contents} == {n: [c] for n, c in contents.items()}
    written = [each for each in audit_records(hub, f"{path_of(collection)}/deep") if each["event"] == "FS_WRITE"]
    assert [(each["user_id"], each["success"]) for each in written] == [(user.id, "true")] * 20


def test_a_refusal_is_for_that_request_alone_and_stores_nothing(hub, user, collection):
    lock(user, f"{collection}/locked")
    put(user, f"{collection}/file")
    refused = os.urandom(20)
    cases = [
        (201, "a", b"a", {}),
        (423, "locked", refused, {}),
        (400, "damaged", refused, {"Content-MD5": digest("md5", b"other")}),
        (409, "file/below", refused, {}),
        (412, "file", refused, {"If-None-Match": "*"}),
        (400, "%2e%2e", refused, {}),
        (403, "forged", refused, {"Sec-Fetch-Site": "cross-site"}),
        (201, "b", b"b", {}),
    ]

    statuses = together(hub, collection, user, [(user, *case[1:]) for case in cases])

    assert statuses == [case[0] for case in cases]
    assert names(user, collection) == ["a", "b", "file", "first", "locked"]
    assert [history(user, f"{collection}/{name}") for name in "ab"] == [[b"a"], [b"b"]]
    assert (is_stored(hub, refused), staged(hub)) == (False, [])


def test_writes_to_one_name_all_become_versions_unless_their_condition_rules_it_out(hub, user, collection):
    contents = [b"%d" % number for number in range(4)]

    plain = together(hub, collection, user, [(user, "plain", each, {}) for each in contents])
    ok(user.delete(f"{collection}/first"))
    once = together(hub, collection, user, [(user, "once", each, {"If-None-Match": "*"}) for each in contents])

    assert (sorted(plain), sorted(history(user, f"{collection}/plain"))) == ([201, 204, 204, 204], contents)
    assert (sorted(once), history(user, f"{collection}/once")) == ([201, 412, 412, 412], [contents[once.index(201)]])


def test_nobody_writes_under_the_credentials_of_a_request_beside_theirs(hub, user, collection):
    reader, guesser = hub.new_user(), SimpleNamespace(username=user.username, password="a wrong password")
    grant(user, collection, reader.iri, "Read")
    callers = [user, reader, guesser, user, guesser, reader]

    statuses = together(hub, collection, user, [(each, str(number), b"x", {}) for number, each in enumerate(callers)])

    assert (statuses, names(user, collection)) == ([201, 403, 401, 201, 401, 403], ["0", "3", "first"])


def test_a_burst_of_reads_ends_with_the_grant(hub, user, collection):
    reader = hub.new_user()
    put(user, f"{collection}/a")
    for access, status in (("Read", 200), ("List", 403)) * 3:
        grant(user, collection, reader.iri, access)
        assert [reader.get(f"{collection}/a").status_code for _ in range(4)] == [status] * 4


def test_reads_that_wait_for_a_stalled_log_collector_do_not_hold_up_the_process(tmp_path):
    hub = HubProcess(tmp_path, job_threads=0)
    os.mkfifo(hub.log)
    with os.fdopen(os.open(hub.log, os.O_RDONLY | os.O_NONBLOCK), "rb"):
        try:
            wait_for(hub.launch().is_listening, "the hub to start")
            url = f"{new_collection(hub.admin, hub.new_workspace())}/{'/'.join(['n' * 200] * 4)}"
            put(hub.admin, url)

            with pytest.raises(httpx.ReadTimeout):
                all(ok(hub.admin.get(url, timeout=2)) for _ in range(2000))

            ok(hub.anonymous.get("/api/health/live", timeout=20))
        finally:
            hub.kill()
