import re
from datetime import UTC, datetime

import pytest

from tests.operations.damage import behind_the_log, blob_file, lose_database
from tests.operations.example_site import answers
from tests.support import views
from tests.support.archives import running
from tests.support.files import below, names, purge, put
from tests.support.hubs import Person, ok, wait_for
from tests.support.preserving import ask, current
from tests.support.publishing import publish


def test_the_example_has_something_to_say_on_every_subject(example):
    said = example.answers

    assert said["versions"] == ["first plan", "second plan"]
    assert said["file search"][:2] == [["plan.txt"], ["größe 1.csv"]]
    assert said["dataset search"] == [["Godwits counted in Fryslân"], ["Survey 0", "Survey 1", "Survey 2"]]
    assert "Field notes on godwits" in said["sparql"][1]
    assert (said["preservation"]["status"], said["archived file"]) == ("archived", said["download"])
    assert all(said.values())


def test_next_start_rebuilds_a_lost_database(example, copy):
    lose_database(copy.data)

    assert answers(copy.start(), example.names) == example.answers
    assert "Restoring it from the transaction log" in copy.log.read_text()


def test_damaged_database_is_set_aside_and_a_missing_blob_is_named(copy, command):
    rows = behind_the_log(copy.data, "SELECT * FROM node")
    (copy.data / "fairhaven.sqlite").write_bytes(b"x" * 5000)
    blob_file(copy.data, b"first plan").unlink()

    output = command(copy, "restore", status=1)

    assert "plan.txt' (version 1)" in output
    assert behind_the_log(copy.data, "SELECT * FROM node") == rows
    assert next(copy.data.glob("set-aside-*/fairhaven.sqlite")).read_bytes() == b"x" * 5000
    assert "Nothing is held" in command(copy, "held", "list")


def test_going_back_to_a_moment_and_undoing_that(example, new_hub, command):
    hub = new_hub(example.data, reclaim_grace_hours=0).start()
    owner, notes = Person(hub.url, *example.names["owner"]), hub.url + example.names["notes"]
    moment = datetime.now(UTC)
    put(owner, below(notes, "afterwards.txt"), b"written afterwards")
    ok(owner.delete(below(notes, "plan.txt")))
    assert "afterwards.txt" in views.selected(owner, "?s rdfs:label ?v")
    assert "Stop its" in command(hub, "restore", "--until", moment.isoformat(), status=1)
    hub.stop()

    output = command(hub, "restore", "--until", moment.isoformat())

    ok(hub.start().admin.post("/api/maintenance/reclaim"))
    assert answers(hub, example.names) == example.answers
    assert re.search(r"ReclaimStorage: until 2.*\n\t\d+", command(hub, "jobs", "paused", "list"))
    hub.stop()

    command(hub, *re.search("To undo this: fairhaven (.*)", output)[1].split())

    hub.start()
    assert names(owner, notes) == ["afterwards.txt", "later", "raw"]
    assert ok(owner.get(below(notes, "afterwards.txt"))).content == b"written afterwards"
    purge(hub.admin, below(notes, "afterwards.txt"))
    ok(hub.admin.post("/api/maintenance/reclaim"))
    command(hub, "jobs", "paused", "release", "ReclaimStorage")
    wait_for(lambda: not blob_file(hub.data, b"written afterwards").exists(), "the sweep")
    command(hub, "check")


def test_deposit_that_was_under_way_is_not_sent_again_without_a_steward(new_hub, command):
    hub = new_hub().start()
    owner = hub.new_user()
    with running("generic") as archive:
        ok(hub.admin.post("/api/archives/", json=archive.registration), 201)
        ok(hub.admin.patch("/api/peers/self", json={"archive": "generic"}))
        archive.down = True
        request = ask(owner, publish(owner, hub.new_workspace(owner)))
        offer = "/api/preservation/offers/" + wait_for(lambda: current(owner, request)["offer"])
        wait_for(lambda: archive.requests and ok(owner.get(offer)).json()["deposits"], "the first attempt")
        moment, archive.down = datetime.now(UTC), False
        archive_url = wait_for(lambda: current(owner, request)["archiveUrl"], "the deposit")
        hub.stop()

        command(hub, "restore", "--until", moment.isoformat())

        [deposit] = ok(hub.start().admin.get(offer)).json()["deposits"]
        assert deposit["status"] == "unknown"
        assert re.search(r"WorkOnOffer: until released\n\t\d+", command(hub, "jobs", "paused", "list"))
        assert "WorkOnOffer" in command(hub, "jobs", "paused", "release")
        finding = {"finding": "archived", "archiveUrl": archive_url}
        ok(hub.admin.post(f"{offer}/deposits/{deposit['id']}/settle", json=finding))
        wait_for(lambda: current(owner, request)["status"] == "archived", "the announcement")
        assert len(archive.items) == 1


def test_held_job_can_be_dropped(copy, command):
    command(copy, "restore", "--external")
    behind_the_log(
        copy.data,
        "INSERT INTO job (id, kind, task, run_at, attempts) VALUES (900, 'ReclaimStorage', '{}', '2020-01-01', 0)",
    )

    command(copy, "held", "drop", 900)

    assert "no held job" in command(copy, "held", "drop", 900, status=1)
    assert "no hold on Harvest" in command(copy, "held", "release", "Harvest", status=1)


@pytest.mark.parametrize(
    ("until", "status", "said"),
    [("yesterday", 2, "Write it like"), ("2999-01-01", 1, "still to come"), ("2001-01-01 10:00 UTC", 1, "begins at")],
)
def test_unusable_moment_changes_nothing(copy, command, until, status, said):
    before = (copy.data / "fairhaven.sqlite").read_bytes()

    assert said in command(copy, "restore", "--until", until, status=status)

    assert (copy.data / "fairhaven.sqlite").read_bytes() == before
    assert not (copy.data / "rewound").exists()


def test_missing_content_of_the_extra_storage_is_named(copy, command):
    behind_the_log(
        copy.data,
        "INSERT INTO extra_item (owner_id, parent, name, sha256, size, written_at)"
        f" SELECT id, 'exports', 'a.csv', '{'0' * 64}', 1, '2020-01-01' FROM account WHERE username = 'admin'",
    )

    assert re.search("the extra item '.+/exports/a.csv'", command(copy, "restore", "--external", status=1))
