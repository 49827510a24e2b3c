from datetime import timedelta

from app.store import derived, remnants, schedules, site_settings, stored_secrets
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind, Task
from app.store.log import snapshots


class TendTransactionLog(Task, frozen=True): ...


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(TendTransactionLog, _tend_log, at_once=1))
    hub.jobs.register(JobKind(derived.RebuildOutdated, derived.rebuild_outdated, PATIENTLY, at_once=1))
    hub.jobs.register(JobKind(remnants.WipeDatabase, remnants.wipe, PATIENTLY, at_once=1))
    hub.on_start += [_require_blobs, stored_secrets.prepare, site_settings.refresh, derived.notice_versions, _schedule]


def _require_blobs(hub: Hub) -> None:
    hub.blobs.backend.require_usable()


def _schedule(hub: Hub) -> None:
    with hub.write(None) as tx:
        schedules.put(tx, "transaction-log", "hourly" if hub.database.file else None, TendTransactionLog())


def _tend_log(hub: Hub, _: TendTransactionLog) -> None:
    if hub.database.file:
        snapshots.take_if_needed(hub.database, or_if_long=True)
        snapshots.drop_older_than(hub.database.log, timedelta(days=hub.settings.transaction_log_days))
