"""The hub's own files go to its vault with no download and no zip, and all ends as it would on the long way."""

import itertools
import os
import re
from contextlib import contextmanager

import pytest
from sqlmodel import select

from app.preservation.bot import offers, own_datasets
from app.preservation.tables import DepositRow
from app.preservation.vault import direct
from connectors import pronom
from tests.operations.damage import blob_file, flip_a_bit
from tests.preservation.test_faults import Killed, lose_scratch
from tests.support import premis
from tests.support.files import put
from tests.support.hubs import ok
from tests.support.preserving import ask, current, payload, stored_files
from tests.support.publishing import FILES, publish


@pytest.fixture(scope="module")
def team(stepped_hub):
    return stepped_hub.new_workspace()


def archive(stepped, dataset):
    request = ask(stepped.admin, dataset)
    stepped.run()
    return current(stepped.admin, request)


def work_on(stepped, request):
    return ok(stepped.admin.get(f"/api/preservation/offers/{request['offer']}")).json()


def versions(stepped, request):
    return ok(stepped.admin.get(request["archiveUrl"].replace("/vault/", "/api/vault/objects/"))).json()["versions"]


def test_both_ways_make_the_same_bag_as_versions_of_one_object(stepped, team, monkeypatch, tmp_path):
    contents = FILES | {"large.bin": os.urandom(2**20 + 1), "Counts.csv": b"a twin by case", "what?.txt": b"?"}
    dataset = publish(stepped.admin, team, contents)

    short = archive(stepped, dataset)
    by_short = stored_files(stepped.anonymous, short["archiveUrl"], tmp_path / "short")
    monkeypatch.setattr(own_datasets, "takes_short_way", lambda *_: False)
    long = archive(stepped, dataset)
    by_long = stored_files(stepped.anonymous, long["archiveUrl"], tmp_path / "long")

    assert "deposit: commit" in [each["name"] for each in work_on(stepped, short)["steps"]]
    assert "deposit: upload" in [each["name"] for each in work_on(stepped, long)["steps"]]
    assert (short["archiveUrl"], len(versions(stepped, long))) == (long["archiveUrl"], 2)
    assert sorted(payload(by_short).values()) == sorted(contents.values())
    assert (by_short.keys(), payload(by_short)) == (by_long.keys(), payload(by_long))
    assert by_short["manifest-sha256.txt"] == by_long["manifest-sha256.txt"]
    [path] = [name for name in by_short if name.endswith("premis.xml")]
    files_in = re.compile(rb'<object xsi:type="file">.*').findall
    assert files_in(by_short[path]) == files_in(by_long[path]) != []


def test_the_long_way_stores_no_path_of_this_machine(stepped, team, monkeypatch):
    monkeypatch.setattr(own_datasets, "takes_short_way", lambda *_: False)

    request = archive(stepped, publish(stepped.admin, team))

    with stepped.hub.read() as db:
        [deposit] = db.all(select(DepositRow).where(DepositRow.offer_id == request["offer"]))
    assert "bag.zip" in deposit.package
    assert str(stepped.hub.settings.data) not in deposit.model_dump_json()


@pytest.mark.parametrize("many_files", [1, 1000])
def test_a_later_version_identifies_only_what_changed_or_was_found_with_other_signatures(
    stepped, team, monkeypatch, many_files
):
    def archived_formats():
        asked.clear()
        export = ok(stepped.admin.get(archive(stepped, dataset)["archiveUrl"] + "/premis.xml")).content
        return {path[5:]: each["formatRegistryKey"] for path, each in premis.files(export).items()}

    asked, identify = [], pronom.identify
    monkeypatch.setattr(pronom, "identify", lambda files: identify(asked.append(x[1]) or x for x in files))
    monkeypatch.setattr(own_datasets, "_MANY_FILES", many_files)
    dataset = publish(stepped.admin, team, {"a.csv": b"1,2", "b": b"words", "c.txt": b"c"}, mode="MetadataPublished")
    assert archived_formats() == {"a.csv": "x-fmt/18", "b": "x-fmt/111", "c.txt": "x-fmt/111"}

    put(stepped.admin, f"{dataset.collection}/b", b'<?xml version="1.0"?><a/>')
    expected = {"a.csv": "x-fmt/18", "b": "fmt/101", "c.txt": "x-fmt/111"}
    assert (archived_formats(), asked) == (expected, ["b"])

    monkeypatch.setattr(pronom.SIEGFRIED, "tool", lambda: "siegfried with newer signatures")
    assert (archived_formats(), asked) == (expected, ["a.csv", "b", "c.txt"])


def test_the_vault_gets_a_copy_of_its_own(stepped, team):
    content = os.urandom(100)
    request = archive(stepped, publish(stepped.admin, team, {"own.bin": content}))

    flip_a_bit(blob_file(stepped.data, content))

    assert ok(stepped.anonymous.get(f"{request['archiveUrl']}/files/data/own.bin")).content == content


@pytest.mark.parametrize("size", [100, 2**20 + 1])
def test_a_damaged_file_is_never_archived_and_a_repaired_one_is(stepped, team, size):
    content = os.urandom(size)
    dataset = publish(stepped.admin, team, {"a.txt": b"sound", "b.bin": content})
    flip_a_bit(blob_file(stepped.data, content))

    request = ask(stepped.admin, dataset)
    stepped.turn(2)
    assert current(stepped.admin, request)["status"] == "in_progress"
    [waiting] = [x for x in work_on(stepped, current(stepped.admin, request))["steps"] if x["status"] == "waiting"]
    assert "damaged" in waiting["note"]
    assert list((stepped.data / "vault-work/scratch").iterdir()) == []

    stepped.hub.blobs.put([content])
    stepped.run()
    address = current(stepped.admin, request)["archiveUrl"]
    assert ok(stepped.anonymous.get(f"{address}/files/data/b.bin")).content == content


def test_a_request_that_is_cancelled_while_the_bag_is_made_leaves_nothing(stepped, team, monkeypatch):
    request, complete = ask(stepped.admin, publish(stepped.admin, team)), direct.Bag.complete
    before = ok(stepped.admin.get("/api/vault/objects")).json()

    def cancelled_meanwhile(*arguments):
        with stepped.hub.write(None) as tx:
            assert offers.cancel_if_possible(tx, offers.get(tx, current(stepped.admin, request)["offer"]))
        return complete(*arguments)

    monkeypatch.setattr(direct.Bag, "complete", cancelled_meanwhile)
    stepped.turn()

    assert work_on(stepped, current(stepped.admin, request))["state"] == "cancelled"
    assert ok(stepped.admin.get("/api/vault/objects")).json() == before


@pytest.mark.parametrize("number", range(5))
def test_a_kill_before_any_commit_around_the_vaults_leaves_one_version(stepped, team, monkeypatch, number):
    request = ask(stepped.admin, publish(stepped.admin, team, {"a.txt": b"a"}))
    write, complete, commits = stepped.hub.write, direct.Bag.complete, itertools.count()

    @contextmanager
    def dying(actor):
        with write(actor) as tx:
            yield tx
            if next(commits) == number:
                raise Killed

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(direct.Bag, "complete", lambda *x: [complete(*x), patch.setattr(stepped.hub, "write", dying)][0])
        stepped.run()
    lose_scratch(stepped)
    stepped.run()

    assert len(versions(stepped, current(stepped.admin, request))) == 1
