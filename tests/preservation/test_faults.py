"""Whatever breaks: one outcome, nothing announced that is not archived, and nothing deposited twice."""

import errno
import itertools
import shutil
import threading
from contextlib import contextmanager
from dataclasses import replace

import httpx
import pytest

from app.store.jobs import Retry
from connectors.sword.client import Upload
from tests.support.hubs import ok
from tests.support.loopback import Reply
from tests.support.preserving import payload, stored_files


class Killed(BaseException):
    """Nothing catches it, so nothing more is stored."""


def lose_scratch(stepped):
    shutil.rmtree(stepped.settings.data / "preservation", ignore_errors=True)


def killed_at_commit(stepped, monkeypatch, number):
    """Run the jobs, and die just before their `number`th transaction commits. Says whether they got that far."""
    write, commits = stepped.hub.write, itertools.count()

    @contextmanager
    def dying(actor):
        with write(actor) as tx:
            yield tx
            if threading.current_thread() is threading.main_thread() and next(commits) == number:
                raise Killed

    with monkeypatch.context() as patch:
        patch.setattr(stepped.hub, "write", dying)
        try:
            stepped.run()
        except Killed:
            return True
    return False


@pytest.mark.parametrize(
    ("kind", "first", "takes_over"), [("generic", 0, False), ("dans", 9, True), ("vault", 9, True)]
)
def test_killed_before_each_commit(stepped, peer, offered, new_archive, monkeypatch, kind, first, takes_over):
    """With `takes_over` another machine carries on, without the scratch files. Those matter from packaging on."""
    archive = None if kind == "vault" else new_archive(kind, options={"part_size": 6000})
    if archive:
        archive.polls_until_final = 0
        stepped.change_peer(peer, archive=archive.name)
    held = 0
    for number in itertools.count(first):
        case = offered(peer.add({"a.txt": b"a"}))
        if not killed_at_commit(stepped, monkeypatch, number):
            break
        if takes_over:
            lose_scratch(stepped)
        stepped.run()
        if case.state == "held":
            held += 1
            assert case.replies == ["Accept"]
            settle_by_looking(case, archive)
            stepped.run()

        assert (case.state, case.replies) == ("done", ["Accept", "Announce"]), number
        announced = case.last["object"]["object"]
        if archive:
            # DANS cannot delete the draft that a take-over leaves behind.
            finished = [each for each in archive.items.values() if kind != "dans" or each.state != "draft"]
            assert [each.uri for each in finished] == [announced], number
            archive.items.clear()
        else:
            assert (
                len(ok(stepped.admin.get(announced.replace("/vault/", "/api/vault/objects/"))).json()["versions"]) == 1
            )
    assert number > 15
    assert held == (1 if archive else 0)


def settle_by_looking(case, archive):
    [item] = archive.items.values()
    if item.state == "draft":
        archive.items.clear()
        return ok(case.settle("absent"))
    archive.advance(item)
    return ok(case.settle("archived", archiveUrl=item.uri))


@pytest.mark.parametrize(
    ("fault", "finding", "outcome", "copies"),
    [("lose", "archived", "Announce", 1), ("drop", "absent", "Announce", 1), (500, "failed", "Reject", 0)],
)
def test_a_deposit_without_an_answer_waits_for_a_steward(stepped, offered, archive, fault, finding, outcome, copies):
    archive.faults.append(("POST", fault))
    case = offered()
    stepped.run()
    assert (case.state, case.replies) == ("held", ["Accept"])
    assert [each.method for each in archive.requests].count("POST") == 1
    ok(case.retry(), 409)
    ok(case.settle("pending"), 400)
    ok(case.settle("archived"), 400)

    ok(case.settle(finding, archiveUrl="https://archive.example.org/found"))
    stepped.run()
    assert (case.replies, len(archive.items)) == (["Accept", outcome], copies)


@pytest.mark.parametrize("kind", ["dataverse", "dspace", "sword3"])
def test_each_answer_of_an_archive_is_lost_in_turn(stepped, peer, offered, new_archive, kind):
    archive = new_archive(kind)
    stepped.change_peer(peer, archive=archive.name)
    route, archive.polls_until_final = archive.route, 0
    for number in itertools.count():
        archive.items.clear()
        answers = itertools.count()
        archive.route = lambda request, answers=answers, lost=number: [route(request), None][next(answers) == lost]
        case = offered(peer.add({"a.txt": b"a"}))
        stepped.run()

        assert len(archive.items) == 1, number
        if case.state == "held":
            assert case.replies == ["Accept"]
        else:
            assert (case.replies, len(archive.archived[0].files)) == (["Accept", "Announce"], 1), number
        if next(answers) <= number:
            break


def test_each_answer_of_the_repository_is_lost_once(stepped, peer, offered, archive):
    route, seen = peer.route, set()

    def losing(request):
        reply, is_first = route(request), (request.path, request.body) not in seen
        seen.add((request.path, request.body))
        return None if is_first else reply

    peer.route = losing
    case = offered()
    stepped.run()
    assert (case.replies, len(peer.notifications), len(archive.items)) == (["Accept", "Announce"], 4, 1)


def test_an_archive_that_is_down_holds_up_no_other(stepped, peer, offered, archive):
    stepped.change_peer(peer, archives=[archive.name, "vault"])
    archive.down = True
    case = offered()
    stepped.turn(3)
    [waiting] = [each for each in case.shown["steps"] if each["status"] == "waiting"]
    assert ("503" in waiting["note"], waiting["attempts"]) == (True, 3)
    assert ([each["status"] for each in case.shown["deposits"]], case.replies) == (["sending", "archived"], ["Accept"])

    archive.down = False
    stepped.run()
    assert (case.replies, len(archive.items)) == (["Accept", "Announce"], 1)


@pytest.mark.parametrize("delivered", [False, True])
def test_an_archive_that_never_comes_back(stepped, offered, archive, monkeypatch, delivered):
    kinds = stepped.hub.jobs.by_name
    monkeypatch.setitem(kinds, "WorkOnOffer", replace(kinds["WorkOnOffer"], retry=Retry(2, 1, 1)))
    case, archive.polls_until_final = offered(), 1
    if delivered:
        stepped.turn()
    archive.down = True
    stepped.run()
    assert (case.state, case.replies) == (("held", ["Accept"]) if delivered else ("failed", ["Accept", "Reject"]))

    archive.down = False
    ok(case.settle("pending") if delivered else case.retry())
    stepped.run()
    assert (case.replies[-1], len(archive.items)) == ("Announce", 1)


def test_an_archive_that_never_finishes_is_handed_to_a_steward(stepped, offered, archive, monkeypatch):
    monkeypatch.setattr(stepped.settings, "preservation_deadline_days", 1e-10)
    case, archive.polls_until_final = offered(), 1000
    stepped.run()
    assert (case.state, case.replies) == ("held", ["Accept"])


@pytest.mark.parametrize(
    ("answer", "attempts", "words"),
    [
        (Reply("site", headers={"Content-Length": "15"}), 4, "cut short"),
        (Reply("<form>Sign in</form>", headers={"Content-Type": "text/html"}), 1, "login page"),
        (Reply(status=404), 1, "404"),
    ],
)
def test_a_file_that_cannot_be_had_ends_in_a_reject(stepped, peer, offered, archive, answer, attempts, words):
    page = peer.add({"a.csv": b""})
    peer.pages[page.file_path("a.csv")] = answer
    case = offered(page)
    stepped.run()

    assert (case.replies, archive.requests) == (["Accept", "Reject"], [])
    assert words in case.last["summary"]
    assert peer.asked(page.file_path("a.csv")) == attempts


def test_a_download_that_is_cut_short_once_is_repeated(stepped, peer, offered, tmp_path):
    page = peer.add({"a.csv": b""})
    answers = [Reply("whole"), Reply("wh", headers={"Content-Length": "5"})]
    peer.pages[page.file_path("a.csv")] = lambda _: answers.pop()
    case = offered(page)
    stepped.run()
    assert payload(stored_files(stepped.anonymous, case.last["object"]["object"], tmp_path)) == {"a.csv": b"whole"}


@pytest.mark.parametrize("how", ["reserve", "download", "bag"])
def test_a_full_disk_is_waited_out(stepped, offered, archive, monkeypatch, how):
    def no_space(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    case = offered()
    with monkeypatch.context() as patch:
        if how == "reserve":
            patch.setattr(stepped.settings, "preservation_free_bytes", 2**62)
        else:
            patch.setattr(
                "connectors.bags.zips._write_through" if how == "bag" else "tempfile.NamedTemporaryFile", no_space
            )
        stepped.turn(2)
    assert any("disk" in str(each["note"]) and each["status"] == "waiting" for each in case.shown["steps"])
    assert not [
        each for each in (stepped.settings.data / "preservation" / case.shown["id"]).rglob("*") if each.is_file()
    ]

    stepped.run()
    assert (case.replies, len(archive.items)) == (["Accept", "Announce"], 1)


def test_an_upload_that_breaks_off_early_needs_no_steward(stepped, offered, archive, monkeypatch):
    def broken(_):
        yield from (b"P", b"K")
        raise httpx.WriteError("reset")

    case = offered()
    with monkeypatch.context() as patch:
        patch.setattr(Upload, "__iter__", broken)
        stepped.turn()
    assert case.state == "depositing"

    stepped.run()
    assert (case.replies, len(archive.items)) == (["Accept", "Announce"], 1)
