"""Racing writers on PostgreSQL. What they were told, and the journal's order, must fit one writer at a time.

Every change dawdles between its checks and its commit, so that a missing lock shows in nearly every run.
"""

import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.repository.events import NodeCreated
from app.store import journal
from app.store.audit import Audited
from tests.support.files import grant, names, new_collection, properties
from tests.support.hubs import ok, unique, wait_for
from tests.support.metadata import new_iri, send
from tests.support.publishing import REQUIRED

WRITERS = 6


@pytest.fixture(scope="module")
def site(on_postgres):
    seeded, dawdling = random.Random(1), threading.Event()
    on_postgres.hub.events.subscribe(Audited, lambda *_: dawdling.is_set() and time.sleep(seeded.uniform(0, 0.01)))
    dawdling.set()
    yield on_postgres
    dawdling.clear()


def together(*works):
    with ThreadPoolExecutor(len(works)) as pool:
        return [each.result() for each in [pool.submit(work) for work in works]]


def head(site):
    with site.hub.read() as db:
        return journal.head(db)


def history(site, since):
    """The audited changes, in the journal's order."""
    with site.hub.read() as db:
        return [(event.name, event.fields) for commit in journal.since(db, since, [Audited]) for event in commit.events]


def uploading(person, collection, until):
    """Work that sends files by turns as a PUT and as a form, and gives the status for each name."""

    def work():
        statuses = {}
        for number in itertools.takewhile(lambda each: not until(each), itertools.count()):
            if number % 2:
                name = unique("f")
                statuses[name] = person.put(f"{collection}/{name}", content=b"x" * 10).status_code
            else:
                sent = {unique("f"): ("f", b"x" * 10) for _ in range(2)}
                answer = person.post(collection, data={"action": "upload_files"}, files=sent)
                statuses |= dict.fromkeys(sent, answer.status_code)
        return statuses

    return work


def stored(outcomes):
    return sorted(name for statuses in outcomes for name, status in statuses.items() if status < 300)


def test_writers_in_several_collections_never_pass_their_workspaces_quota(site):
    workspace = site.new_workspace()
    collections = [new_collection(site.admin, workspace) for _ in range(WRITERS)]
    ok(site.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 155}))

    outcomes = together(*(uploading(site.admin, each, lambda number: number == 6) for each in collections))

    assert {status for each in outcomes for status in each.values()} <= {200, 201, 507}
    assert len(stored(outcomes)) == 15
    assert stored(outcomes) == sorted(name for each in collections for name in names(site.admin, each))


def test_of_rivals_for_one_label_or_one_new_file_exactly_one_wins(site):
    collection = new_collection(site.admin, site.new_workspace())
    for label in (unique("Site ") for _ in range(3)):

        def describe(label=label):
            return send(site.admin, "PUT", f'<{new_iri()}> a ex:Site ; rdfs:label "{label}" .').status_code

        def create(label=label):
            return site.admin.put(f"{collection}/{label}", content=b"x", headers={"If-None-Match": "*"}).status_code

        assert sorted(together(*[describe, create] * 3)) == [201, 204, 400, 400, 412, 412]


def test_no_file_is_stored_while_its_writer_has_no_access(site):
    writer, ended = site.new_user(), threading.Event()
    workspace = site.new_workspace(writer)
    collections = [new_collection(site.admin, workspace) for _ in range(3)]
    start = head(site)

    def change_access():
        try:
            for access, collection in itertools.product(["Write", "None"] * 2, collections):
                before = len(names(site.admin, collection))
                grant(site.admin, collection, writer.iri, access)
                if access == "Write":
                    wait_for(lambda url=collection, had=before: len(names(site.admin, url)) > had, "a file")
        finally:
            ended.set()

    _, *outcomes = together(change_access, *(uploading(writer, each, lambda _: ended.is_set()) for each in collections))

    access, written = {}, []
    for event, fields in history(site, start):
        _, collection, *name = fields["path"].split("/")
        if fields.get("action") == "set_permission":
            access[collection] = fields["access"]
        elif event == "FS_WRITE":
            assert access[collection] == "Write"
            written += name
    assert {status for each in outcomes for status in each.values()} <= {200, 201, 403, 404, 409}
    assert sorted(written) == stored(outcomes) != []


def test_a_publication_holds_exactly_the_files_that_were_acknowledged_before_it(site):
    collection, ended = new_collection(site.admin, site.new_workspace(), {"first": b"x" * 10}), threading.Event()

    def publish():
        try:
            wait_for(lambda: len(names(site.admin, collection)) >= 8, "some files")
            wanted = {"collection": collection, "openCollection": True, **REQUIRED}
            return ok(site.admin.post("/api/publications/", json=wanted), 201).json()
        finally:
            ended.set()

    made, *outcomes = together(
        publish, *(uploading(site.admin, collection, lambda _: ended.is_set()) for _ in range(3))
    )

    acknowledged = sorted(["first", *stored(outcomes)])
    assert sorted(names(site.admin, collection)) == acknowledged
    assert properties(site.admin, collection)["status"] == "ReadOnly"
    described = ok(site.anonymous.get(f"/datasets/{made['id']}/export/datacite")).text
    assert f"<size>{10 * len(acknowledged)} bytes</size>" in described


def test_a_follower_of_the_journal_misses_no_commit(site):
    workspace, ended = site.new_workspace(), threading.Event()
    collections = [new_collection(site.admin, workspace) for _ in range(WRITERS)]

    def follow(reached=head(site)):  # noqa: B008
        seen = []
        while True:
            is_last = ended.is_set()
            with site.hub.read() as db:
                for commit in journal.since(db, reached, [NodeCreated]):
                    seen, reached = seen + commit.events, commit.sequence
            if is_last:
                return seen

    def write():
        try:
            return together(*(uploading(site.admin, each, lambda number: number == 10) for each in collections))
        finally:
            ended.set()

    seen, outcomes = together(follow, write)

    assert len({each.node_id for each in seen}) == len(seen) == len(stored(outcomes)) == WRITERS * 15
