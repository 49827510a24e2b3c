import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy.exc import IntegrityError
from sqlmodel import select

from app.errors import ConfigurationError, Conflict, DomainError
from app.store.log import files, replay, snapshots
from app.store.opening import restore
from app.store.tables import Secret


@pytest.fixture
def site(open_site):
    return open_site(database_url=None)


@pytest.fixture
def reopen(site, open_site):
    return lambda: open_site(data=site.settings.data, database_url=None)


def note(site, *names):
    for name in names:
        with site.write(None) as tx:
            tx.add(Secret(name=f"note {name}", value=name))
    return datetime.now(UTC)


def notes(site):
    with site.read() as db:
        return "".join(sorted(each.value for each in db.all(select(Secret)) if each.name.startswith("note")))


def lose_database(site):
    site.close()
    site.database.file.unlink()


def last_segment(site):
    return site.database.log.segment(site.database.log.segments()[-1])


def dump(file):
    with closing(sqlite3.connect(file)) as connection:
        return list(connection.iterdump())


def test_lost_database_is_rebuilt_row_for_row(site, monkeypatch):
    monkeypatch.setattr(files, "CHAPTER_BYTES", 300)
    note(site, *"abcdefgh")
    with pytest.raises(DomainError), site.write(None) as tx:
        tx.add(Secret(name="note x", value="x"))
        raise DomainError("refused")
    site.close()

    aside = restore(site.database.file, site.database.log).set_aside

    assert len(site.database.log.segments()) > 2
    assert dump(site.database.file) == dump(aside / site.database.file.name)


def test_next_start_restores_a_lost_database_and_shows_progress(site, reopen, monkeypatch, caplog):
    monkeypatch.setattr(replay, "PROGRESS_SECONDS", 0)
    caplog.set_level("INFO", replay.log.name)
    note(site, *"ab")
    lose_database(site)

    assert notes(reopen()) == "ab"
    assert "Replayed 2 commits" in caplog.text


def test_restoring_to_a_moment_keeps_the_later_history(site, reopen):
    early, late = note(site, "a"), note(site, "b")
    site.close()

    restore(site.database.file, site.database.log, early)
    with reopen() as again:
        note(again, "c")
    site.database.file.unlink()
    with reopen() as again:
        assert notes(again) == "ac"
    restore(site.database.file, site.database.log, late)

    assert notes(reopen()) == "ab"


def test_database_that_is_behind_its_log_catches_up(site, reopen, tmp_path):
    site.close()
    shutil.copy(site.database.file, tmp_path / "old")
    with reopen() as again:
        note(again, *"ab")
    shutil.copy(tmp_path / "old", site.database.file)

    assert notes(reopen()) == "ab"


def test_entry_cut_short_by_a_crash_is_ignored(site, reopen):
    note(site, "a")
    with last_segment(site).open("ab") as segment:
        segment.write(files.encode(99, datetime.now(UTC), [("DELETE FROM secret", [[]])])[:-3])
    lose_database(site)

    with reopen() as again:
        note(again, "b")
    site.database.file.unlink()

    assert notes(reopen()) == "ab"


def test_commit_that_failed_is_not_rolled_forward_by_the_next_start(site, reopen):
    note(site, "a")
    with pytest.raises(IntegrityError), site.write(None) as tx:
        tx.add(Secret(name="note x", value="x"))
        tx.connection.exec_driver_sql("PRAGMA defer_foreign_keys=ON")
        tx.connection.exec_driver_sql("INSERT INTO membership VALUES ('nowhere', 'nobody', 'Member')")
    site.close()

    assert notes(reopen()) == "a"


def test_gap_before_the_chosen_moment_is_reported(site, monkeypatch):
    monkeypatch.setattr(files, "CHAPTER_BYTES", 1)
    moment = note(site, *"abc")
    site.close()
    site.database.log.segment(site.database.log.segments()[-2]).unlink()

    with pytest.raises(ConfigurationError, match="are missing"):
        restore(site.database.file, site.database.log, moment)


def test_restore_notices_that_the_log_ends_before_the_database(site):
    note(site, "a")
    length = last_segment(site).stat().st_size
    note(site, "b")
    site.close()
    last_segment(site).write_bytes(last_segment(site).read_bytes()[:length])

    assert restore(site.database.file, site.database.log).went_back


def test_database_that_is_deleted_under_a_running_hub_is_not_restored_beside_it(site, reopen):
    site.database.file.unlink()

    with pytest.raises(Conflict, match="Stop"):
        reopen()


def test_start_does_not_wait_for_a_reader_of_the_log(site, reopen):
    note(site, "a")

    with site.database.log.locked():
        assert notes(reopen()) == "a"


def test_damaged_log_never_restores_less_in_silence(site, reopen):
    note(site, *"ab")
    lose_database(site)
    content = last_segment(site).read_bytes()
    last_segment(site).write_bytes(content[:-1] + bytes([content[-1] ^ 1]))

    with pytest.raises(ConfigurationError, match="restore --until") as refusal:
        reopen()
    last_good = datetime.fromisoformat(str(refusal.value).partition("--until ")[2].partition("`")[0])
    restore(site.database.file, site.database.log, last_good)

    assert notes(reopen()) == "a"


@pytest.mark.parametrize("running", [True, False])
def test_lost_log_is_begun_anew(site, reopen, running):
    note(site, "a")
    shutil.rmtree(site.database.log.path)
    note(site if running else reopen(), "b")
    site.close()
    reopen().close()

    restore(site.settings.data / "copy.sqlite", site.database.log)

    assert dump(site.settings.data / "copy.sqlite") == dump(site.database.file)


@pytest.mark.parametrize("spoil", [lambda content: b"x" * len(content), lambda content: content[:9000], lambda _: b""])
def test_damaged_database_is_reported_and_left_alone(site, reopen, spoil):
    site.close()
    spoiled = spoil(site.database.file.read_bytes())
    site.database.file.write_bytes(spoiled)

    with pytest.raises(ConfigurationError, match="fairhaven restore"):
        reopen()

    assert site.database.file.read_bytes() == spoiled


def test_old_history_is_dropped_but_the_present_stays(site, reopen, monkeypatch):
    monkeypatch.setattr(files, "CHAPTER_BYTES", 300)
    early = note(site, *"abcd")
    note(site, *"efgh")
    snapshots.take_if_needed(site.database, or_if_long=True)
    note(site, "i")

    snapshots.drop_older_than(site.database.log, timedelta(0))

    lose_database(site)
    with pytest.raises(ConfigurationError, match="does not reach back"):
        restore(site.database.file, site.database.log, early)
    assert notes(reopen()) == "abcdefghi"
