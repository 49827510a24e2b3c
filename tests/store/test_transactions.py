import json
import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import exc, insert

from app.errors import DomainError
from app.store import journal
from app.store.audit import AuditLog
from app.store.events import Event
from app.store.tables import Secret
from tests.support.audit import records_in


class Noted(Event, frozen=True):
    text: str


def noted(site):
    with site.read() as db:
        return [event.text for commit in journal.since(db, 0, [Noted]) for event in commit.events]


def audited(site):
    return [each["event"] for each in records_in(site.settings.data)]


def test_subscriber_commits_with_its_cause(site):
    site.events.subscribe(Noted, lambda tx, event: tx.add(Secret(name=event.text, value="heard")))

    with site.write(None) as tx:
        tx.emit(Noted("first"))
        tx.audit("TRIED")
        assert audited(site) == []

    with site.read() as db:
        assert db.get(Secret, "first").value == "heard"
    assert (noted(site), audited(site)) == (["first"], ["TRIED"])


def test_refusing_subscriber_undoes_everything(site):
    def refuse(tx, event):
        raise DomainError("no")

    site.events.subscribe(Noted, refuse)

    with pytest.raises(DomainError), site.write(None) as tx:
        tx.add(Secret(name="a", value="1"))
        tx.audit("TRIED")
        tx.emit(Noted("first"))

    with site.read() as db:
        assert db.get(Secret, "a") is None
    assert (noted(site), audited(site)) == ([], [])


def test_reader_keeps_its_snapshot_and_cannot_write(site):
    with site.read() as db:
        before = journal.head(db)
        with site.write(None) as tx:
            tx.emit(Noted("meanwhile"))

        assert journal.head(db) == before
        with pytest.raises(exc.DBAPIError):
            db.execute(insert(Secret).values(name="a", value="1"))


def test_writers_of_two_hubs_on_one_database_lose_no_update(site, open_site):
    other = open_site(data=site.settings.data)
    with site.write(None) as tx:
        tx.add(Secret(name="counter", value="0"))

    def count(hub):
        with hub.write(None) as tx:
            counter = tx.get(Secret, "counter")
            counter.value = str(int(counter.value) + 1)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(count, [site, other] * 20))

    with site.read() as db:
        assert db.get(Secret, "counter").value == "40"


def test_audit_log_rolls_daily_and_forgets_after_fifty_days(tmp_path):
    (tmp_path / "audit.2001-01-01.log").write_text("ancient\n")
    (tmp_path / "audit.log").write_text("yesterday\n")
    yesterday = time.time() - 86400
    os.utime(tmp_path / "audit.log", (yesterday, yesterday))
    log = AuditLog(tmp_path)

    log.record("FS_READ", None, path="/a\nb", success=True, version=None)
    log.close()

    assert [file.read_text() for file in tmp_path.glob("audit.*.log")] == ["yesterday\n"]
    record = json.loads((tmp_path / "audit.log").read_text())
    assert (record["event"], record["path"], record["success"], "version" in record) == (
        "FS_READ",
        "/a\nb",
        "true",
        False,
    )
