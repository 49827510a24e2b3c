import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from sqlalchemy import delete, update

from app.assembly import assemble, open_hub
from app.catalog import records, saving
from app.errors import Unavailable
from app.search import follower, index, schema, writer
from app.settings import Settings
from app.store import derived, journal
from app.store.tables import JournalEntry
from connectors.dataset import Identifier, Related
from tests.support import postgres
from tests.support.hubs import ok, unique, wait_for
from tests.support.searching import dataset, find, remove, store, titles


def folder_of(data):
    return data / "cache" / "search" / "datasets"


def directory_of(data):
    return folder_of(data) / (folder_of(data) / "current").read_text()


def flip_a_bit(data):
    file = max(directory_of(data).glob("*.term"), key=lambda each: each.stat().st_size)
    content = bytearray(file.read_bytes())
    content[len(content) // 3] ^= 1
    file.write_bytes(content)


DAMAGES = {
    "missing": lambda data: shutil.rmtree(data / "cache"),
    "a bit": flip_a_bit,
    "cut short": lambda data: [each.write_bytes(b"") for each in directory_of(data).glob("*.idx")],
    "a file gone": lambda data: [each.unlink() for each in directory_of(data).glob("*.pos")],
    "no description": lambda data: (directory_of(data) / "meta.json").write_text("[]"),
    "no pointer": lambda data: (folder_of(data) / "current").write_bytes(b"\0../\xff"),
}


def test_an_index_that_is_missing_damaged_or_of_another_version_is_built_anew(site, monkeypatch):
    store(site, dataset("Tide"), dataset("Soil"))
    assert titles(site, "tide") == ["Tide"]
    site.close()
    data, version = site.settings.data, lambda _: monkeypatch.setattr(schema, "VERSION", schema.VERSION + 1)
    for name, damage in {"none": lambda _: None, **DAMAGES, "version": version}.items():
        before = directory_of(data)
        damage(data)

        with assemble(site.settings) as restarted:
            assert titles(restarted, "tide") == ["Tide"], name

        assert (directory_of(data) == before) == (name == "none"), name
        assert [each for each in folder_of(data).iterdir() if each.is_dir()] == [directory_of(data)]


def test_an_index_that_vanishes_from_a_running_hub_comes_back(site):
    store(site, dataset("Tide"))
    find(site)
    store(site, dataset("Soil"))
    find(site)

    shutil.rmtree(site.settings.data / "cache")
    store(site, dataset("Snow"))

    assert titles(site) == ["Snow", "Soil", "Tide"]


def test_an_index_that_is_ahead_of_a_restored_database_is_not_used(site):
    store(site, dataset("Kept"))
    with site.read() as db:
        head, revision = journal.head(db), records.revision(db)
    store(site, dataset("Lost"))
    assert find(site).total == 2

    with site.write(None) as tx:
        tx.execute(delete(records.table).where(records.table.c.source_key == "Lost"))
        tx.execute(delete(JournalEntry).where(JournalEntry.sequence > head))
        tx.execute(update(records.table).where(records.table.c.id == "root").values(revision=revision))

    assert find(site).total == 1


def test_searches_stay_right_beside_a_rebuild_which_leaves_nothing_of_what_was_removed(site, monkeypatch):
    store(site, dataset("Tide"), dataset("Zzyzx"))
    find(site)
    halfway, go_on, catch_up = threading.Event(), threading.Event(), writer.Writer.catch_up

    def held_up(self, db):
        if self.directory != directory_of(site.settings.data) and not halfway.is_set():
            halfway.set()
            assert go_on.wait(60)
        catch_up(self, db)

    def is_in_the_files():
        return any(b"zzyzx" in each.read_bytes() for each in folder_of(site.settings.data).rglob("*.fast"))

    remove(site, "Zzyzx")
    assert (titles(site), is_in_the_files()) == (["Tide"], True)
    monkeypatch.setattr(writer.Writer, "catch_up", held_up)
    with ThreadPoolExecutor(1) as pool:
        rebuilding = pool.submit(derived.rebuild_all, site)
        assert halfway.wait(60)
        remove(site, "Tide")
        store(site, dataset("Snow"))
        meanwhile = titles(site)
        go_on.set()
        rebuilding.result()

    assert (meanwhile, titles(site), is_in_the_files()) == (["Snow"], ["Snow"], False)


def test_a_failure_to_write_is_told_and_passes(site, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    store(site, dataset("Tide"))
    find(site)
    store(site, dataset("Soil"))
    with monkeypatch.context() as patch, pytest.raises(Unavailable, match="cannot be written"):
        patch.setattr(writer.Writer, "_commit", fail)
        find(site)
    monkeypatch.setattr(follower, "_PAUSE_AFTER_FAILURE_SECONDS", 0)

    assert titles(site) == ["Soil", "Tide"]


def test_a_record_that_was_only_redated_is_not_indexed_again(site, monkeypatch):
    store(site, dataset("Tide"), dataset("Soil"))
    [tide] = find(site, "tide").hits
    added, add = [], writer.Writer.add
    monkeypatch.setattr(writer.Writer, "add", lambda self, each: add(self, each) or added.append(each.get("by_title")))

    with site.write(None) as tx:
        saving.touch(tx, tide.record.id)
    store(site, dataset("Soil", year=2001))

    assert (titles(site), [each[:4] for each in added if each]) == (["Soil", "Tide"], ["soil"])


def test_a_server_follows_a_harvest_without_being_asked(site, monkeypatch):
    monkeypatch.setattr(follower, "GATHERED_WHEN_QUIET", follower.GATHERED_RECORDS)
    index.keep_current(site)

    def indexed():
        file = folder_of(site.settings.data) / "current"
        segments = json.loads((directory_of(site.settings.data) / "meta.json").read_text()) if file.exists() else {}
        return sum(each["max_doc"] for each in segments.get("segments", ()))

    for part in (1, 2):
        store(site, *(dataset(f"{part} {number}") for number in range(follower.GATHERED_RECORDS)))
        wait_for(lambda: indexed() > part * follower.GATHERED_RECORDS)  # noqa: B023


DOIS = st.sampled_from([None, "10.5555/a", "10.5555/b", "10.5555/c"])
STEP = st.tuples(st.sampled_from(["put", "put", "put", "remove", "hide", "ask"]), st.sampled_from("pqrs"), DOIS, DOIS)


@settings(max_examples=8, suppress_health_check=list(HealthCheck))
# A record changes its DOI, and its former twin is indexed again first.
@example(
    [("put", name, "10.5555/a", None) for name in "pq"]
    + [("ask", "p", None, None), ("remove", "p", None, None)]
    + [("put", name, None, None) for name in "rsq"]
)
@given(st.lists(STEP, min_size=6, max_size=12))
def test_following_gives_what_building_anew_does(site, monkeypatch, steps):
    monkeypatch.setattr(writer, "BATCH", 2)
    monkeypatch.setattr(writer, "RECORDS_PER_COMMIT", 4)
    for action, title, doi, newer in steps:
        related = [Related(Identifier(newer, "DOI"), "IsObsoletedBy")] if newer else []
        source = "a" if title < "r" else "b"
        if action == "ask":
            find(site)
        elif action == "remove":
            remove(site, title, source=source)
        else:
            store(site, dataset(title, doi, related=related), source=source, private=action == "hide")
    followed = find(site)

    derived.rebuild_all(site)

    assert find(site) == followed


@pytest.mark.skipif(postgres.FOR_EVERY_HUB, reason="shares the folder of an SQLite database")
def test_processes_that_share_the_folder_see_each_change_at_once_and_survive_a_kill(start_hub):
    server, word = start_hub("--workers", "2"), unique("word")

    def total():
        return ok(server.anonymous.get(f"/api/datasets?q={word}", headers={"Connection": "close"})).json()["total"]

    with assemble(Settings(data=server.data)) as beside:
        for count in range(1, 9):
            store(beside, dataset(f"{word} {count}"))
            assert (total(), total(), find(beside, word).total) == (count,) * 3
    with assemble(Settings(data=server.data)) as beside:
        store(beside, *(dataset(f"{word} more {number}") for number in range(3000)))
        before = directory_of(server.data)
        wait_for(lambda: any(not each.stat().st_size for each in before.glob("*.idx")) or total(), "it to write")
    server.kill()
    server.start()

    assert (total(), directory_of(server.data)) == (3008, before)


def test_each_machine_follows_the_others_changes_and_reindexing_in_its_own_index(tmp_path):
    url = postgres.new_database()
    first, second = (Settings(data=tmp_path / name, database_url=url) for name in "ab")
    with open_hub(first) as one, assemble(second) as other:
        store(one, dataset("Tide"), dataset("Soil"))
        assert titles(one) == titles(other) == ["Soil", "Tide"]
        remove(other, "Soil")
        assert titles(one) == titles(other) == ["Tide"]
        before = directory_of(second.data)

        index.keep_current(other)
        derived.rebuild_all(one)

        wait_for(lambda: not before.exists(), "the other machine to rebuild")
        assert titles(other) == ["Tide"]
