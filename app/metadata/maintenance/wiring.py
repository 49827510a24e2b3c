from app.metadata import maintenance
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(maintenance.Reindex, maintenance.reindex, at_once=1))
    hub.jobs.register(JobKind(maintenance.Compact, maintenance.compact, at_once=1))
