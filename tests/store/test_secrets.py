"""Stored passwords, tokens and the signing key are of no use without a key that is not in the database."""

import base64
import json
import re
import shutil
from contextlib import closing
from datetime import timedelta
from unittest.mock import Mock

import pytest
from click.testing import CliRunner
from sqlalchemy import text
from sqlmodel import select

from app.accounts import superadmin
from app.cli import main
from app.errors import ConfigurationError, Conflict
from app.harvest import sources
from app.harvest.source_fields import Protocol, SourceFields
from app.harvest.tables import Source
from app.operations import backups
from app.preservation import archives, peers
from app.store import keys, stored_secrets
from app.store.log import snapshots
from app.store.secret_columns import require_readable
from app.store.transaction import Transaction
from app.store.worker import Worker
from tests.operations import releases
from tests.operations.damage import behind_the_log
from tests.support import postgres

OLD, NEW = "an old key of more than 32 characters", "a new key of more than 32 characters"
SECRETS = ["source-token", "archive-user", "archive-password", "option-secret", "peer-token"]
LABELS = {
    "the login of the source Far",
    "the login of the archive Deep",
    "the secret options of the archive Deep",
    "the token for the peer https://peer.example/",
}


def fill(hub):
    with hub.read() as db:
        admin = superadmin.find(db)
    with hub.write(admin) as tx:
        source = SourceFields("Far", Protocol.OAI_PMH, "https://far.example/oai", token="source-token")
        sources.create(tx, admin, source)
        login = {"username": "archive-user", "password": "archive-password"}
        options = {"collection": "Open data", "api_key": "option-secret"}
        archives.register(tx, admin, {"name": "Deep", "url": "https://deep.example/sd", "options": options, **login})
        fields = {"inbox": "https://peer.example/inbox", "outbound_token": "peer-token"}
        peers.register(tx, admin, "https://peer.example/", fields)
    return hub


def readable(hub):
    with hub.read() as db:
        archive = archives.get(db, "Deep").archive
        found = db.first(select(Source)).authorization.removeprefix("Bearer "), archive.username, archive.password
        return [*found, archive.options.get("api_key"), peers.named(db, "https://peer.example/").outbound_token]


def signing_key(hub):
    with hub.read() as db:
        return keys.signing_key(db, "test")


def raw(hub):
    tables = ("harvest_source", "archive", "peer", "secret")
    with hub.read() as db:
        return str([db.execute(text(f"SELECT * FROM {table}")).all() for table in tables])


on_sqlite = pytest.mark.skipif(postgres.FOR_EVERY_HUB, reason="its commands work on an SQLite data folder")


def command(*arguments):
    done = CliRunner().invoke(main, list(map(str, arguments)))
    assert done.exit_code == 0, done.output
    return done.output


def test_no_byte_of_the_data_folder_or_its_backup_gives_a_secret_away(open_site, tmp_path):
    hub = fill(open_site(database_url=None))
    backups.back_up(hub, tmp_path)
    with hub.read() as db:
        root = hub.database.keyring.decrypt(db.scalar(text("SELECT value FROM secret WHERE name = 'root'")))
    log = hub.database.log
    logged = str([entry.statements for segment in log.segments() for entry in log.entries_in(segment)])
    files = [each for folder in (hub.settings.data, tmp_path) for each in folder.rglob("*") if each.is_file()]
    everything = logged.encode() + b"".join(each.read_bytes() for each in files)

    assert readable(hub) == SECRETS
    assert [each for each in (*SECRETS, root) if each.encode() in everything] == []
    assert b"Open data" in everything
    assert (hub.settings.data / "secret.key").stat().st_mode & 0o077 == 0
    assert not list(tmp_path.rglob("secret.key"))


def test_the_plain_secrets_of_a_release_leave_the_database_at_once_and_the_log_in_time(open_site, tmp_path):
    releases.unpack(releases.RELEASES / "0.1.0", tmp_path)
    [(root,)] = behind_the_log(tmp_path, "SELECT value FROM secret WHERE name = 'root'")

    def holders():
        files = (each for each in tmp_path.rglob("*") if each.is_file() and root.encode() in each.read_bytes())
        return {each.relative_to(tmp_path).parts[0] for each in files}

    Worker(hub := open_site(data=tmp_path, database_url=None)).run_due()

    assert holders() == {"log"}
    snapshots.drop_older_than(hub.database.log, timedelta())
    assert holders() == set()
    assert hub.database.keyring.decrypt(re.search(r"enc1:[\w:=-]+", raw(hub).partition("'root'")[2])[0]) == root


def test_a_rotation_that_breaks_off_loses_nothing_and_the_next_start_ends_it(open_site, monkeypatch):
    hub = fill(open_site(database_url=None))
    signed, file = signing_key(hub), hub.settings.data / "secret.key"
    with monkeypatch.context() as patch:
        patch.setattr(Transaction, "audit", Mock(side_effect=OSError("The disk is gone")))
        with pytest.raises(OSError, match="disk is gone"):
            stored_secrets.rotate(hub)

    assert (len(file.read_text().split()), readable(hub)) == (2, SECRETS)
    restarted = open_site(data=hub.settings.data, database_url=None)
    file.write_text(file.read_text().split()[0])
    assert (readable(restarted), signing_key(restarted)) == (SECRETS, signed)


@on_sqlite
def test_the_key_file_is_rotated_beside_a_running_hub(open_site):
    hub = fill(open_site(database_url=None))
    signed, file = signing_key(hub), hub.settings.data / "secret.key"

    command("key", "rotate", "--data", hub.settings.data)
    file.write_text(file.read_text().split()[0])

    assert (readable(hub), signing_key(hub)) == (SECRETS, signed)
    command("key", "rotate", "--signing-key", "--data", hub.settings.data)
    assert (readable(hub), signing_key(hub) == signed) == (SECRETS, False)


def test_a_cluster_without_a_key_works_then_gets_one_and_rotates_it(open_site):
    cluster = {"database_url": postgres.new_database()}
    plain = fill(open_site(**cluster))
    signed = signing_key(plain)
    assert "peer-token" in raw(plain)

    assert not any(each in raw(open_site(**cluster, secret_key=OLD)) for each in SECRETS)
    for lacking in ({}, {"secret_key": NEW}):
        with pytest.raises(ConfigurationError, match="another SECRET_KEY"):
            open_site(**cluster, **lacking)
    open_site(**cluster, secret_key=NEW, former_secret_keys=OLD)

    rotated = open_site(**cluster, secret_key=NEW)
    assert (readable(rotated), signing_key(rotated)) == (SECRETS, signed)


@on_sqlite
def test_a_restore_without_the_key_lists_what_to_enter_and_the_key_can_still_come(open_site, tmp_path):
    hub = fill(open_site(database_url=None, secret_key=OLD))
    backups.back_up(hub, tmp_path / "backup")

    output = command("restore", "--from", tmp_path / "backup", "--data", tmp_path / "new")

    assert all(label in output for label in LABELS)
    with closing(open_site(data=tmp_path / "new", database_url=None)) as restored, restored.read() as db:
        assert set(stored_secrets.unreadable(db)) == LABELS
        assert archives.get(db, "Deep").archive.options == {"collection": "Open data"}
        assert keys.identity(db) == json.loads((tmp_path / "backup/backup.json").read_text())["hub"]
        with pytest.raises(Conflict, match="Enter it again"):
            require_readable(db.first(select(Source)).authorization, "The login")
    open_site(data=tmp_path / "new", database_url=None, former_secret_keys=OLD).close()
    assert readable(open_site(data=tmp_path / "new", database_url=None)) == SECRETS


@on_sqlite
def test_a_lost_setting_stops_the_start_until_it_is_given_up(open_site, tmp_path):
    hub = fill(open_site(database_url=None, secret_key=OLD))
    hub.close()
    shutil.copytree(hub.settings.data, data := tmp_path / "data")
    with pytest.raises(ConfigurationError, match="replace-lost"):
        open_site(data=data, database_url=None)

    assert "Enter again: the login of the source Far" in command("key", "replace-lost", "--data", data)

    assert signing_key(open_site(data=data, database_url=None))


def test_an_altered_value_is_not_decrypted(open_site):
    keyring = open_site(database_url=None).database.keyring
    head, _, content = keyring.encrypt("wächter").rpartition(":")
    altered = base64.urlsafe_b64encode(base64.urlsafe_b64decode(content)[:-1] + b"\0\0").decode()

    assert (keyring.decrypt(f"{head}:{content}"), keyring.decrypt(f"{head}:{altered}")) == ("wächter", None)
