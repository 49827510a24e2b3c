"""A page is mapped while the one before it is being committed."""

import time
from uuid import UUID

import pytest

from app.errors import StorageFull
from app.harvest import oai_run
from app.store.transaction import Transaction
from tests.support.harvesting import counts, page, queries, record, scripted
from tests.support.hubs import wait_for


@pytest.fixture
def before_commit(monkeypatch):
    """Gives each page a commit of its own, and calls the action before any that changes records."""
    monkeypatch.setattr(oai_run, "READ_AHEAD_BYTES", 1)
    finish = Transaction.finish

    def install(action):
        def finishing(tx):
            if any(hasattr(event, "record_ids") for event in tx.events):
                action()
            finish(tx)

        monkeypatch.setattr(Transaction, "finish", finishing)

    return install


def test_a_record_that_changes_back_on_the_next_page_ends_as_it_was(harvester, served, before_commit):
    original = page(record("a", "Original"))
    source = harvester.add(served(scripted(original, page(record("a", "Changed"), token="2"), original)).url)
    harvester.run(source)
    before_commit(lambda: time.sleep(0.3))

    harvester.run(source, "full")

    assert harvester.titles(source) == ["Original"]


@pytest.mark.parametrize("failing", [1, 2])
def test_a_commit_that_fails_late_loses_no_page(harvester, served, before_commit, failing):
    pages = {None: page(record("a"), token="2"), "2": page(record("b"), token="3"), "3": page(record("c"))}
    server = served(scripted(lambda request: pages[request.query.get("resumptionToken")]))
    source, commits = harvester.add(server.url), []

    def fail_once():
        commits.append(None)
        if len(commits) == failing:
            time.sleep(0.1)
            raise StorageFull("The disk is full.")

    before_commit(fail_once)
    run = wait_for(lambda: (each := harvester.run(source)).finished_at and each, "the job to be tried again")

    assert (counts(run), harvester.titles(source)) == (("succeeded", {"added": 3}), ["a", "b", "c"])
    assert len(queries(server)) > len(pages)


def test_a_pages_records_get_ascending_uuids(harvester, served):
    source = harvester.add(served(scripted(page(*map(record, range(1, 41))))).url)

    harvester.run(source)

    ids = [each.id for each in sorted(harvester.records(source).values(), key=lambda each: each.number)]
    assert ids == sorted({str(UUID(each)) for each in ids})
    assert {UUID(each).version for each in ids} == {7}
