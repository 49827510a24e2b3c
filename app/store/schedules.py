"""Recurring jobs. The next due time is a row, so a schedule fires once across processes and catches up after a stop."""

import re
from datetime import UTC, datetime, timedelta

from sqlmodel import select

from app.errors import DomainError
from app.store import jobs
from app.store.hub import Hub
from app.store.tables import Schedule
from app.store.transaction import Transaction

_NAMED = {"hourly": "0 * * * *", "daily": "0 2 * * *", "weekly": "0 2 * * sun", "monthly": "0 2 1 * *"}
_WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat", "sun")


def put(tx: Transaction, name: str, cron: str | None, task: jobs.Task) -> None:
    """Set the schedule of that name, or remove it when `cron` is empty. An unchanged one keeps its due time."""
    schedule = tx.get(Schedule, name)
    kind, arguments = jobs.stored(task)
    if schedule and (schedule.cron, schedule.kind, schedule.task) == (cron, kind, arguments):
        return
    if schedule:
        tx.delete(schedule)
    if cron:
        tx.add(Schedule(name=name, cron=cron, kind=kind, task=arguments, next_at=next_time(cron, tx.now)))


def next_time(cron: str, after: datetime) -> datetime:
    """The first time after `after` that matches a five-field cron expression (UTC) or a word such as `daily`."""
    from apscheduler.triggers.cron import CronTrigger

    expression = cron.strip().lower()
    *fields, weekdays = _NAMED.get(expression.removeprefix("@"), expression).split() or [""]
    try:
        trigger = CronTrigger.from_crontab(" ".join([*fields, _weekday_names(weekdays)]), timezone=UTC)
    except (ValueError, IndexError) as error:
        raise DomainError(f"{cron!r} is no schedule. Give {', '.join(_NAMED)} or five cron fields.") from error
    due: datetime | None = trigger.get_next_fire_time(None, after + timedelta(microseconds=1))
    if due is None:
        raise DomainError(f"The schedule {cron!r} never comes round.")
    return due


def fire_due(hub: Hub) -> None:
    """Enqueue the task of each schedule whose time has come."""
    with hub.read() as db:
        if not db.first(select(Schedule).where(Schedule.next_at <= db.now)):
            return
    with hub.write(None) as tx:
        for schedule in tx.all(select(Schedule).where(Schedule.next_at <= tx.now)):
            jobs.enqueue_stored(tx, schedule.kind, schedule.task, once=True)
            schedule.next_at = next_time(schedule.cron, tx.now)


def _weekday_names(field: str) -> str:
    """Cron counts weekdays from Sunday and APScheduler from Monday, so hand it names."""

    def names(match: re.Match[str]) -> str:
        first, last = (0, 6) if match[1] == "*" else (int(match[1]), int(match[2] or match[1]))
        return ",".join(_WEEKDAYS[day] for day in range(first, last + 1, int(match[3] or 1)))

    return re.sub(r"(\*|\d+)(?:-(\d+))?(?:/(\d+))?", names, field)
