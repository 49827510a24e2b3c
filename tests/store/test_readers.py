"""Reads are answered while another process holds the write lock and writers of every kind wait for it."""

import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing

import pytest
from sqlalchemy import func, select

from app.accounts import openid, throttle
from app.accounts.tables import Account, SignInFailures
from app.errors import Unavailable
from app.settings import Settings
from app.store import write_waits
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


def test_the_holdings_say_that_they_are_behind_and_do_not_wait_for_a_long_write(busy, database):
    new_collection(busy.admin, busy.new_workspace())

    with database.writing():
        behind = ok(busy.admin.get("/api/holdings/")).json()

    assert behind["complete"] is False
    wait_for(lambda: ok(busy.admin.get("/api/holdings/")).json()["complete"], "the holdings to catch up")


def test_a_changed_name_holds_at_once_and_is_stored_when_the_database_is_free(site, open_site, monkeypatch):
    monkeypatch.setattr(write_waits, "LEAST_SECONDS", 0.05)
    other, claims = open_site(data=site.settings.data), {"iss": "https://id.example", "sub": "1", "name": "Before"}
    openid.user_for(site, claims)

    def stored():
        with site.read() as db:
            return db.get(Account, "1").name

    with other.write(None):
        seen = [openid.user_for(site, claims | {"name": "After"}, is_sign_in=False).name for _ in range(2)]
        assert (seen, stored()) == (["After"] * 2, "Before")

    wait_for(lambda: stored() == "After", "the name to be stored")


def test_a_sign_in_waits_only_to_change_rights_and_a_late_one_gives_none_back(open_site, monkeypatch):
    monkeypatch.setattr(write_waits, "LEAST_SECONDS", 0.05)
    site = open_site(oidc_group_mappings=[{"group": "it", "roles": ["isAdmin"]}], write_wait_seconds=0.2)
    other, claims = open_site(data=site.settings.data), {"iss": "https://id.example", "sub": "1", "groups": ["it"]}
    assert openid.user_for(site, claims).is_admin
    late = []

    with other.write(None), monkeypatch.context() as patch:
        patch.setattr(site, "write_later", lambda work: late.append(work) or Future())
        assert openid.user_for(site, claims).is_admin
        with pytest.raises(Unavailable):
            openid.user_for(site, claims | {"groups": []})
    assert not openid.user_for(site, claims | {"groups": []}).is_admin

    with site.write(None) as tx:
        late[0](tx)
        assert not tx.get(Account, "1").is_admin


def test_time_in_a_queue_counts_as_waiting_for_other_writers(monkeypatch):
    monkeypatch.setattr(thread_pools, "pool", lambda: one)

    with ThreadPoolExecutor(1) as one:
        thread_pools.submit(time.sleep, 0.1)
        queued = thread_pools.submit(write_waits.allowed, 120)

    assert queued.result() < 120
    with write_waits.after_queueing(500):
        assert (write_waits.allowed(120), write_waits.allowed(0.5)) == (write_waits.LEAST_SECONDS, 0.5)
    assert write_waits.allowed(120) == 120


def test_a_write_that_has_queued_for_long_gives_up_soon_and_the_next_waits_in_full(site, open_site, monkeypatch):
    monkeypatch.setattr(write_waits, "LEAST_SECONDS", 0.05)
    other = open_site(data=site.settings.data)

    def write():
        with site.write(None) as tx:
            tx.add(Secret(name="patient", value="stored"))

    with ThreadPoolExecutor(1) as thread, other.write(None):
        with write_waits.after_queueing(site.settings.write_wait_seconds), pytest.raises(Unavailable):
            write()
        patient = thread.submit(write)
        assert not wait([patient], 0.3).done

    patient.result()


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
        ("GET", "/manage/holdings", "holdings"),
        ("GET", "/external-storages/a/b", "queries"),
        ("GET", "/oaisis", "reads"),
        ("DELETE", "/api/tokens/1", "writes"),
    ],
)
def test_a_request_gets_the_threads_of_its_kind(method, path, kind):
    assert thread_pools.kind_of({"method": method, "path": path, "client": ("127.0.0.1", 1)}) == kind
