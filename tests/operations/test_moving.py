import os
import random
import shutil
from datetime import UTC, datetime

import pytest

from app.errors import ConfigurationError, Unavailable
from app.settings import Settings
from app.store.blob_location import open_blobs
from tests.operations.damage import behind_the_log, blob_file
from tests.operations.example_site import answers
from tests.support import postgres
from tests.support.files import below, put
from tests.support.hubs import Person, ok
from tests.support.loopback import free_port
from tests.support.outside import tool
from tests.support.preserving import archived, ask
from tests.support.publishing import publish

LARGE = random.Random(1).randbytes(9 * 1024 * 1024)


def test_embedded_hub_moves_to_postgresql_and_s3(example, copy, new_hub, command, s3):
    places = {"database_url": postgres.new_database(), "blob_url": f"{s3}/blobs", "vault_url": f"{s3}/vault"}
    flags = [f"--{name.replace('_', '-')}={url}" for name, url in places.items()]

    command(copy, "migrate-store", *flags)

    moved = new_hub(**places).start()
    assert answers(moved, example.names) == example.answers
    owner = Person(moved.url, *example.names["owner"])
    put(owner, url := below(moved.url + example.names["notes"], "large"), LARGE)
    assert ok(owner.get(url)).content == LARGE
    assert ok(owner.get(url, headers={"Range": "bytes=5000000-5000009"}), 206).content == LARGE[5000000:5000010]
    archived(owner, ask(owner, publish(owner, moved.new_workspace(owner))))
    command(moved, "check")
    assert not (moved.data / "blobs").exists()
    assert "never overwritten" in command(copy, "migrate-store", *flags, status=1)
    command(copy, "check")


def test_backup_of_postgresql_restores_everything(example, copy, new_hub, command, tmp_path):
    tool("pg_dump")
    command(copy, "migrate-store", "--database-url", url := postgres.new_database())
    for _ in range(2):
        command(copy, "backup", tmp_path, database_url=url)
    assert "never overwritten" in command(copy, "restore", "--from", tmp_path, database_url=url, status=1)
    assert "point-in-time" in command(copy, "restore", database_url=url, status=1)
    assert "backup of PostgreSQL" in command(copy, "restore", "--from", tmp_path, status=1)

    command(elsewhere := new_hub(database_url=postgres.new_database()), "restore", "--from", tmp_path)

    assert answers(elsewhere.start(), example.names) == example.answers
    assert len(list(tmp_path.glob("*.pgdump"))) == 1
    assert "ReclaimStorage" in command(elsewhere, "held", "list")
    on_another_machine = {"database_url": elsewhere.settings["database_url"]}
    assert "other connections" in command(copy, "restore", "--external", status=1, **on_another_machine)


def test_move_that_fails_leaves_the_target_empty(copy, command, tmp_path):
    flags = ["--database-url", postgres.new_database(), "--blob-url", tmp_path / "blobs"]
    (blob := blob_file(copy.data, b"first plan")).unlink()
    assert "plan.txt' (version 1)" in command(copy, "migrate-store", *flags, status=1)
    blob.write_bytes(b"first plan")
    behind_the_log(copy.data, "UPDATE workspace SET title = 'a' || char(0)")
    assert "a row of workspace" in command(copy, "migrate-store", *flags, status=1)
    behind_the_log(copy.data, "UPDATE workspace SET title = 'tab' || char(9, 10, 92) || 'N'")

    command(copy, "migrate-store", *flags)


def test_move_names_an_archived_object_that_is_gone(copy, command, tmp_path):
    shutil.rmtree(next((copy.data / "vault").rglob("0=ocfl_object_1.1")).parent)

    said = command(copy, "migrate-store", "--vault-url", tmp_path / "vault", status=1)

    assert "The move stopped" in said and "Version 1 of the archived object" in said


def test_blobs_in_s3(s3, tmp_path):
    store = open_blobs(Settings(data=tmp_path, blob_url=s3))
    open_blobs(Settings(data=tmp_path, blob_url=f"{s3}/of-another-hub")).put([b"not ours"])

    small, empty = store.put([b"0123", b"456789"]), store.put([])

    with store.open(small.sha256) as file:
        assert (file.seek(-3, os.SEEK_END), file.read(2), file.seek(1), file.read()) == (7, b"78", 1, b"123456789")
    assert list(store.chunks(empty.sha256)) == list(store.staging.iterdir()) == []
    assert {each.sha256: each.size for each in store.backend.scan()} == {small.sha256: 10, empty.sha256: 0}
    assert store.backend.stat(small.sha256).written_at <= datetime.now(UTC)
    store.backend.delete(small.sha256)
    assert store.backend.stat(small.sha256) is None
    with pytest.raises(FileNotFoundError):
        store.open(small.sha256)


def test_s3_that_is_down_or_refuses_is_not_taken_for_missing_content(s3, tmp_path, monkeypatch):
    for name, value in (("AWS_SECRET_ACCESS_KEY", "wrong"), ("AWS_ENDPOINT", f"http://127.0.0.1:{free_port()}")):
        monkeypatch.setenv(name, value)
        store = open_blobs(Settings(data=tmp_path, blob_url=s3))

        with pytest.raises(Unavailable):
            store.backend.stat("0" * 64)
        with pytest.raises(Unavailable):
            store.put([b"content"])
        with pytest.raises(ConfigurationError, match="BLOB_URL"):
            store.backend.require_usable()
