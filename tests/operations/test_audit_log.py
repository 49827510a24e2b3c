import json
from datetime import date

import pytest

from app.accounts.user import User
from app.errors import DomainError, Forbidden
from app.operations import audit_log
from app.operations.audit_log import Filter
from tests.support.harvesting import ADMIN
from tests.support.hubs import ok


@pytest.fixture
def logged(site):
    """Three rolled days of 400 entries, each file longer than a block, with damaged lines among them."""
    site.audit.record("FIRST", None)  # the first entry of a day removes files as old as these
    for day in (1, 2, 3):
        lines = [
            json.dumps(
                {"@timestamp": f"2020-01-0{day}T10:00:00+00:00", "event": "OLD", "user_name": f"Zoë {number % 2}"}
                | {"number": f"{day}-{number}", "padding": "x" * (100_000 if number == 7 else 150)}
            )
            for number in range(400)
        ]
        lines[200:200] = ["[]", '{"event": 1}', ""]
        (site.audit.folder / f"audit.2020-01-0{day}.log").write_text("\n".join(lines) + '\n{"@timest')
    return site


def numbers(site, wanted, limit=97):
    found, before = [], None
    while True:
        page = audit_log.read(site, ADMIN, wanted, before=before, limit=limit)
        found += [each.fields["number"] for each in page.entries]
        site.audit.record("MEANWHILE", None)
        if not (before := page.next):
            return found


def test_pages_hold_each_entry_once_newest_first(logged):
    assert numbers(logged, Filter(event="old")) == [f"{day}-{each}" for day in (3, 2, 1) for each in range(399, -1, -1)]


def test_filters_combine(logged):
    wanted = Filter(user="ZOË 1", text="-39", since=date(2020, 1, 2), until=date(2020, 1, 2))
    assert numbers(logged, wanted) == ["2-399", "2-397", "2-395", "2-393", "2-391", "2-39"]


def test_a_long_search_pauses_and_goes_on(logged, monkeypatch):
    monkeypatch.setattr(audit_log, "MAX_SCANNED_BYTES", 50_000)
    first = audit_log.read(logged, ADMIN, Filter(event="OLD", text="1-399"))
    assert (first.entries, bool(first.next)) == ([], True)
    assert numbers(logged, Filter(event="OLD", text="1-399")) == ["1-399"]


def test_a_place_survives_the_rolling_of_its_file(site):
    for number in range(3):
        site.audit.record("NOW", None, number=number, odd="\ud800")
    first = audit_log.read(site, ADMIN, Filter(event="NOW"), limit=2)
    (site.audit.folder / "audit.log").rename(site.audit.folder / f"audit.{first.next[:10]}.log")

    [last] = audit_log.read(site, ADMIN, Filter(event="NOW"), before=first.next).entries
    assert last.fields == {"number": "0", "odd": "?"}


def test_refusals(site):
    with pytest.raises(Forbidden):
        audit_log.read(site, User("a", "a", "A"), Filter())
    with pytest.raises(DomainError, match="not a place"):
        audit_log.read(site, ADMIN, Filter(), before="../audit.0")


def test_over_http(hub, user):
    asked = {"event": "USER_CREATE", "actor": hub.admin.id, "text": user.username, "since": "2020-01-01"}
    [entry] = ok(hub.admin.get("/api/audit/", params=asked)).json()["entries"]
    assert (entry["userId"], entry["fields"]) == (hub.admin.id, {"affected_user": user.username})
    ok(hub.admin.get("/api/audit/?since=soon"), 400)
    ok(user.get("/api/audit/"), 403)
