import json
import shutil
import threading
from datetime import UTC, datetime
from pathlib import Path

import pytest

from app.accounts.tables import Account
from app.assembly import open_hub
from app.operations import vault_copies
from app.settings import Settings
from tests.operations.damage import behind_the_log, blob_file, flip_a_bit, vault_file
from tests.operations.example_site import answers
from tests.support.bags import require_valid_ocfl
from tests.support.files import below, new_collection, put
from tests.support.hubs import wait_for

ACCOUNTS = "SELECT username FROM account ORDER BY username"


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "backup"


@pytest.fixture
def add_account():
    def add(hub, username):
        with open_hub(Settings(data=hub.data, database_url=None)) as site, site.write(None) as tx:
            tx.add(Account(username=username, name=username, created_at=tx.now))
        return datetime.now(UTC)

    return add


def usernames(hub):
    return [name for (name,) in behind_the_log(hub.data, ACCOUNTS) if not name.startswith(("admin", "user"))]


def test_backup_restores_everything_on_another_machine(example, copy, new_hub, command, backup):
    command(copy, "backup", backup)
    elsewhere = new_hub()

    command(elsewhere, "restore", "--from", backup)

    assert answers(elsewhere.start(), example.names) == example.answers
    assert len(require_valid_ocfl(backup / "vault")) == 1
    command(elsewhere, "check")
    assert "Copied 0 files" in command(elsewhere, "backup", backup)
    assert "newer than this database" in command(copy, "backup", backup, status=1)


def test_backup_under_writes_is_incremental_and_consistent(copy, new_hub, command, backup):
    admin = copy.start().admin
    collection, written, done = new_collection(admin, copy.new_workspace()), [], threading.Event()

    def write():
        while not done.is_set():
            put(admin, below(collection, f"busy-{len(written)}"), f"content {len(written)}".encode())
            written.append(f"busy-{len(written)}")

    (writer := threading.Thread(target=write)).start()
    try:
        command(copy, "backup", backup)
        first, count = blob_file(backup, b"first plan").stat(), len(written)
        wait_for(lambda: len(written) > count + 3)
        acknowledged = set(written)
        command(copy, "backup", backup)
        command(copy, "check")
    finally:
        done.set()
        writer.join()

    command(elsewhere := new_hub(), "restore", "--from", backup)

    assert blob_file(backup, b"first plan").stat().st_ino == first.st_ino
    assert acknowledged <= {name for (name,) in behind_the_log(elsewhere.data, "SELECT name FROM node")}
    command(elsewhere, "check")


def test_interrupted_backup_leaves_the_last_one_usable(copy, new_hub, command, backup, add_account, monkeypatch):
    early, _ = add_account(copy, "a"), add_account(copy, "b")
    command(copy, "backup", backup)
    add_account(copy, "c")

    def fail(*_):
        raise OSError("The disk went away.")

    with monkeypatch.context() as patch:
        patch.setattr(vault_copies, "copy_vault", fail)
        command(copy, "backup", backup, status=1)

    command(elsewhere := new_hub(), "restore", "--from", backup)
    assert usernames(elsewhere) == ["a", "b"]
    command(elsewhere, "restore", "--from", backup, "--until", early.isoformat())
    assert usernames(elsewhere) == ["a"]
    command(copy, "backup", backup)
    command(elsewhere, "restore", "--from", backup)
    assert usernames(elsewhere) == ["a", "b", "c"]


def test_damage_in_the_hub_does_not_reach_the_backup_which_then_mends_it(copy, command, backup, add_account):
    command(copy, "backup", backup)
    for path in (blob_file(copy.data, b"first plan"), vault_file(copy.data), max(copy.data.glob("log/chapter-*"))):
        flip_a_bit(path)
    add_account(copy, "a")
    command(copy, "backup", backup)

    assert "Copied 2 files" in command(copy, "restore", "--from", backup)

    assert usernames(copy) == ["a"]
    command(copy, "check")


def test_backup_needs_no_log_and_names_what_it_could_not_copy(copy, new_hub, command, backup):
    shutil.rmtree(copy.data / "log")
    flip_a_bit(blob_file(copy.data, b"first plan"))
    vault_file(copy.data).unlink()

    output = command(copy, "backup", backup, status=1)

    assert "plan.txt' (version 1)" in output
    assert "counts.csv' is missing" in output
    assert "plan.txt' (version 1)" in command(elsewhere := new_hub(), "restore", "--from", backup, status=1)
    assert behind_the_log(elsewhere.data, ACCOUNTS) == behind_the_log(copy.data, ACCOUNTS)


@pytest.mark.parametrize("loss", ["one object", "the whole disk"])
def test_an_archived_object_that_is_gone_is_named_by_backup_and_restore(copy, new_hub, command, backup, loss):
    archived = next((copy.data / "vault").rglob("0=ocfl_object_1.1")).parent
    named = json.loads((archived / "inventory.json").read_text())["id"] + " is missing"
    for folder in [archived] if loss == "one object" else filter(Path.is_dir, list((copy.data / "vault").iterdir())):
        shutil.rmtree(folder)

    assert named in command(copy, "backup", backup, status=1)
    assert named in command(new_hub(), "restore", "--from", backup, status=1)
    assert named in command(copy, "restore", status=1)


def test_what_the_backup_itself_has_lost_is_copied_again(copy, new_hub, command, backup):
    command(copy, "backup", backup)
    blob_file(backup, b"first plan").write_bytes(b"first")
    vault_file(backup).unlink()

    assert "Copied 2 files" in command(copy, "backup", backup)

    command(new_hub(), "restore", "--from", backup)


def test_wrong_places_are_refused(copy, command, backup, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")

    assert "other files" in command(copy, "backup", tmp_path, status=1)
    assert "inside the data folder" in command(copy, "backup", copy.data / "backup", status=1)
    assert "no finished backup" in command(copy, "restore", "--from", tmp_path, status=1)
    command(copy, "backup", backup)
    behind_the_log(copy.data, "UPDATE secret SET value = 'of another hub'")
    assert "another hub" in command(copy, "backup", backup, status=1)


def test_trial_restore_leaves_the_real_log_alone(copy, new_hub, command, backup):
    command(copy, "backup", backup)
    log = copy.data / "log"
    before = sorted(log.iterdir())

    assert "To try a backup" in command(new_hub(), "restore", "--from", backup, transaction_log=log, status=1)

    assert sorted(log.iterdir()) == before


def test_surviving_log_and_a_backup_together_keep_every_commit(copy, new_hub, command, backup, add_account):
    command(copy, "backup", backup)
    add_account(copy, "a")
    elsewhere = new_hub(transaction_log=copy.data / "log")

    command(elsewhere, "restore", status=1)
    command(elsewhere, "restore", "--external", "--from", backup)

    assert usernames(elsewhere) == ["a"]
    command(elsewhere, "check")


def test_damaged_base_is_not_what_a_backup_rests_on(copy, new_hub, command, backup):
    [(page,)] = behind_the_log(copy.data, "SELECT rootpage FROM sqlite_master WHERE name = 'account'")
    with max(copy.data.glob("log/base-*")).open("r+b") as base:
        base.seek((page - 1) * 4096)
        base.write(b"x" * 4096)

    command(copy, "backup", backup)

    command(elsewhere := new_hub(), "restore", "--from", backup)
    assert behind_the_log(elsewhere.data, ACCOUNTS) == behind_the_log(copy.data, ACCOUNTS)


def test_folder_that_was_made_beforehand_is_closed_to_others(copy, command, backup):
    backup.mkdir()
    backup.chmod(0o755)

    command(copy, "backup", backup)

    assert backup.stat().st_mode & 0o077 == 0
