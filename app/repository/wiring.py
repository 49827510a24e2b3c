from app.repository import reclaim
from app.repository.tables import FileVersion, UploadPart
from app.store import schedules
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.jobs import JobKind, Task


class ReclaimStorage(Task, frozen=True): ...


def wire(hub: Hub) -> None:
    reclaim.keep(hub, table_of(FileVersion).c.sha256)
    reclaim.keep(hub, table_of(UploadPart).c.sha256)
    hub.jobs.register(JobKind(ReclaimStorage, _reclaim, at_once=1))
    hub.on_start.append(_schedule_reclaiming)


def _reclaim(hub: Hub, _: ReclaimStorage) -> None:
    reclaim.sweep(hub)


def _schedule_reclaiming(hub: Hub) -> None:
    cron = hub.settings.reclaim_schedule
    with hub.write(None) as tx:
        schedules.put(tx, "reclaim-storage", None if cron.lower() == "never" else cron, ReclaimStorage())
