"""Who waits for whom on PostgreSQL. One write is held open, and the database itself says whether the other waits."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import func, insert, select, text

from app.metadata.search import indexer
from app.store import scopes
from app.store.scopes import OutOfScope
from app.store.tables import Secret
from app.store.worker import Worker
from tests.support.files import new_collection, put
from tests.support.hubs import ok, unique, wait_for
from tests.support.metadata import said


@pytest.fixture
def hub(on_postgres):
    return on_postgres.hub


@pytest.fixture
def threads():
    with ThreadPoolExecutor(4) as pool:
        yield pool


@pytest.fixture
def collections(on_postgres):
    workspace = on_postgres.new_workspace()
    return [new_collection(on_postgres.admin, workspace) for _ in range(2)]


def name_of(url):
    return url.rpartition("/")[2]


def waiting(hub):
    ours = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    with hub.read() as db:
        return db.scalar(text(f"SELECT count(*) FROM pg_locks WHERE NOT granted AND {ours}"))


def enter(hub, scope):
    with hub.write(None, scope):
        return True


A, B = scopes.collection("a"), scopes.collection("b")
CATALOG, OTHER_CATALOG, LOAD = scopes.catalog("a"), scopes.catalog("b"), scopes.beside_uploads(["a"])


@pytest.mark.parametrize(
    ("first", "second", "waits"),
    [
        (A, B, False),
        (A, A, True),
        (A, scopes.EVERYTHING, True),
        (scopes.EVERYTHING, A, True),
        (CATALOG, OTHER_CATALOG, False),
        (CATALOG, CATALOG, True),
        (CATALOG, A, False),
        (CATALOG, scopes.EVERYTHING, True),
        (LOAD, B, False),
        (LOAD, A, True),
        (A, LOAD, True),
        (LOAD, CATALOG, True),
    ],
)
def test_a_write_waits_only_for_one_whose_scope_it_shares(hub, threads, first, second, waits):
    with hub.write(None, first):
        other = threads.submit(enter, hub, second)
        wait_for(lambda: other.done() or waiting(hub), "it to end or to wait")
        assert other.done() != waits

    assert other.result()


def test_a_write_that_waits_for_a_load_keeps_no_upload_waiting(on_postgres, open_site, threads, collections):
    other_node = open_site(data=on_postgres.data, database_url=on_postgres.settings.database_url)

    with on_postgres.hub.write(None, scopes.beside_uploads([name_of(collections[0])])):
        behind = [
            threads.submit(enter, other_node, scopes.EVERYTHING),
            threads.submit(put, on_postgres.admin, f"{collections[0]}/file"),
        ]
        wait_for(lambda: waiting(other_node) == 2, "both to wait")
        put(on_postgres.admin, f"{collections[1]}/file")

    assert all(each.result() for each in behind)


@pytest.mark.parametrize("swallowed", [False, True])
def test_work_that_goes_beyond_its_scope_is_undone_and_run_again_alone(hub, swallowed):
    name, tried = unique("secret"), []

    def work(tx):
        tried.append(tx.scope)
        tx.audit("TRIED")
        with suppress(OutOfScope if swallowed else KeyError):
            tx.execute(insert(Secret).values(name=name, value="stored"))
        return len(tried)

    assert hub.write_in(A, None, work) == 2

    assert tried == [A, scopes.EVERYTHING]
    with hub.read() as db:
        assert db.scalar(select(func.count()).where(Secret.name == name)) == 1


def test_a_load_that_touches_the_rules_of_uploads_first_waits_for_those(hub, threads):
    def change_grants():
        with hub.write(None, scopes.beside_uploads()) as tx:
            tx.execute(text("DELETE FROM collection_grant WHERE level < 0"))
            return tx.scope

    with hub.write(None, B):
        changing = threads.submit(change_grants)
        wait_for(lambda: waiting(hub), "it to wait")

    assert changing.result() is scopes.EVERYTHING


def test_a_file_takes_over_the_links_to_its_path(on_postgres, collections):
    admin, here = on_postgres.admin, collections[0]
    put(admin, f"{here}/old")
    ok(admin.request("MOVE", f"{here}/old", headers={"Destination": f"{here}/new"}))
    assert "movedTo" in said(admin, f"{here}/old")

    put(admin, f"{here}/old")

    assert "movedTo" not in said(admin, f"{here}/old")


def test_a_name_is_found_although_a_later_one_was_indexed_before_it_was_committed(
    on_postgres, hub, threads, collections, monkeypatch
):
    from app.accounts import users
    from app.repository import files

    monkeypatch.setattr(indexer, "IN_PASSING", 0)
    with hub.read() as db:
        admin = users.by_username(db, "admin")
    early = unique("early")

    with hub.write(admin, scopes.collection(name_of(collections[0]))) as tx:
        files.make_directory(tx, admin, f"{name_of(collections[0])}/{early}")
        put(on_postgres.admin, f"{collections[1]}/later")
        indexing = threads.submit(Worker(hub).run_due)
        wait_for(lambda: indexing.done() or waiting(hub), "the job to end or to wait")

    assert indexing.result()
    assert len(ok(on_postgres.admin.post("/api/search/files", json={"query": early})).json()["results"]) == 1
