import shutil

import pytest

from tests.operations.damage import behind_the_log, blob_file, flip_a_bit, lose_database, vault_file


def changed(statement):
    return lambda data: behind_the_log(data, statement)


def spoil_pages(data):
    with (data / "fairhaven.sqlite").open("r+b") as file:
        [(page,)] = behind_the_log(data, "SELECT rootpage FROM sqlite_master WHERE name = 'node'")
        file.seek((page - 1) * 4096)
        file.write(b"x" * 4096)


FAULTS = {
    "is missing: the content of": lambda data: blob_file(data, b"first plan").unlink(),
    "is corrupt: the content of": lambda data: flip_a_bit(blob_file(data, b"first plan")),
    "5 bytes long instead of 10": lambda data: blob_file(data, b"first plan").write_bytes(b"first"),
    "counts.csv' is corrupt": lambda data: flip_a_bit(vault_file(data)),
    "counts.csv' is missing": lambda data: vault_file(data).unlink(),
    "stray' is unexpected": lambda data: vault_file(data).with_name("stray").touch(),
    "Version 1 of the archived object": lambda data: shutil.rmtree(data / "vault"),
    "does not lead to the database": lambda data: flip_a_bit(max(data.glob("log/chapter-*"))),
    "The table workspace is not what": changed("UPDATE workspace SET title = 'changed behind its back'"),
    "refer to no row of workspace": changed("DELETE FROM workspace"),
    "do not end with its current one": changed("DELETE FROM file_version WHERE number = 2"),
    "counts 1 bytes but holds": changed("UPDATE node SET stored_bytes = 1"),
    "The database is not sound": spoil_pages,
    "There is no database": lose_database,
}


def contents(folder):
    kept = (path for path in folder.rglob("*") if path.is_file() and not path.name.endswith(("lock", "-shm", "-wal")))
    return {path: path.read_bytes() for path in kept}


def test_sound_hub_passes_and_is_not_changed(copy, command):
    before = contents(copy.data)

    assert command(copy, "check").count("sound") == 4
    assert command(copy, "check", "--quick").count("sound") == 4

    assert contents(copy.data) == before


@pytest.mark.parametrize("said", FAULTS)
def test_fault_is_named(copy, command, said):
    FAULTS[said](copy.data)

    assert said in command(copy, "check", status=1)
