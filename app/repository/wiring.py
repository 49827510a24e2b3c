"""Connects the repository's event subscribers and jobs to a hub."""

from app.repository import housekeeping, reclaim, shares
from app.repository.events import NodeDeleted
from app.repository.tables import FileVersion, UploadPart
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    reclaim.keep(hub, table_of(FileVersion).c.sha256)
    reclaim.keep(hub, table_of(UploadPart).c.sha256)
    hub.events.subscribe(NodeDeleted, shares.end_with_deletion)
    hub.jobs.register(JobKind(housekeeping.ReclaimStorage, housekeeping.run, at_once=1))
    hub.on_start.append(housekeeping.schedule)
