"""Reads are answered while another process holds the write lock and writers of every kind wait for it."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import func, select

from app.accounts import throttle
from app.accounts.tables import SignInFailures
from app.settings import Settings
from app.store.database import Database
from app.store.tables import Secret
from app.web import thread_pools
from tests.support import oai
from tests.support.files import new_collection, propfind
from tests.support.hubs import ok, unique, wait_for


@pytest.fixture(scope="module")
def busy(start_hub):
    return start_hub("--demo")


@pytest.fixture
def database(busy):
    with closing(Database(Settings(data=busy.data))) as opened:
        yield opened


def test_every_kind_of_read_is_answered_while_more_writers_wait_than_there_are_threads(busy, database):
    me, anyone = busy.new_user(), busy.anonymous
    folder = new_collection(me, busy.new_workspace(me), {"kept.txt": b"kept"})
    dataset = wait_for(lambda: ok(anyone.get("/api/datasets")).json()["results"], "the example")[0]["iri"]
    writes = {
        "uploads": lambda: me.request("MKCOL", f"{folder}/{unique('d')}"),
        "writes": lambda: me.post("/api/tokens/", json={"name": unique("t")}),
        "metadata-writes": lambda: me.put("/api/metadata/", content=b"", headers={"Content-Type": "text/turtle"}),
        "sign-ins": lambda: anyone.post("/fdp/tokens", json={"email": me.username, "password": me.password}),
    }

    with ThreadPoolExecutor(80) as pool, database.writing():
        waiting = [pool.submit(send) for kind, send in writes.items() for _ in range(thread_pools.SIZES[kind] + 2)]
        # One more round trip than any of them needs, so that they have arrived.
        for _ in range(2):
            for path in ("/api/health/ready", "/fdp", "/datasets", "/login", dataset):
                ok(anyone.get(path))
            assert oai.ask(busy, "Identify").error is None
            assert oai.ask(busy, "ListRecords", metadataPrefix="datacite").identifiers
            assert ok(me.get(f"{folder}/kept.txt")).content == b"kept"
            assert len(propfind(me, folder)) == 2
            ok(me.post("/api/search/files", json={"query": "kept"}))
            ok(anyone.get(folder, auth=(unique("nobody"), "a wrong password")), 401)
        assert not any(each.done() for each in waiting[: thread_pools.SIZES["uploads"]])

    assert all(each.result().is_success for each in waiting)


def test_wrong_passwords_are_counted_at_once_and_stored_when_the_database_is_free(busy, database):
    victim = busy.new_user()

    with database.writing():
        tries = [
            busy.anonymous.get("/api/users/current", auth=(victim.username, "a wrong guess")).status_code
            for _ in range(throttle.PER_ADDRESS + 1)
        ]

    def stored():
        with database.reading() as connection:
            return connection.scalar(
                select(func.sum(SignInFailures.count)).where(SignInFailures.login == victim.username)
            )

    assert tries == [401] * throttle.PER_ADDRESS + [429]
    wait_for(lambda: stored() == throttle.PER_ADDRESS, "the failures to be stored")


def test_a_note_is_stored_at_once_if_it_can_be_and_else_later(site):
    def note(name):
        return site.write_later(lambda tx: tx.add(Secret(name=name, value="noted")))

    assert note("at once").done()
    with site.write(None):
        later = note("later")
        assert not later.done()
    later.result(30)

    with site.read() as db:
        assert db.get(Secret, "at once") and db.get(Secret, "later")


def test_the_clock_of_another_process_stands_still_while_a_write_is_open(site, open_site):
    other = open_site(data=site.settings.data).database

    with site.write(None) as tx:
        wait_for(lambda: int(time.time()) > tx.now.timestamp(), "the next second")
        assert tx.now.timestamp() - 60 < other.committed_until().timestamp() <= tx.now.timestamp()

    assert other.committed_until() > tx.now


@pytest.mark.parametrize(
    ("method", "path", "kind"),
    [
        ("POST", "/oai", "harvests"),
        ("GET", "/api/health/ready", "probes"),
        ("POST", "/api/rdf/query", "queries"),
        ("PROPFIND", "/api/webdav/a", "downloads"),
        ("GET", "/datasets/1/files.zip", "downloads"),
        ("PATCH", "/api/uploads/1", "uploads"),
        ("GET", "/login", "reads"),
        ("POST", "/login", "sign-ins"),
        ("GET", "/login/oidc/callback", "sign-ins"),
        ("PUT", "/api/metadata/", "metadata-writes"),
        ("GET", "/oaisis", "reads"),
        ("DELETE", "/api/tokens/1", "writes"),
    ],
)
def test_a_request_gets_the_threads_of_its_kind(method, path, kind):
    assert thread_pools.kind_of({"method": method, "path": path, "client": ("127.0.0.1", 1)}) == kind
