from app.fdp.index import checks, entries
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(entries.CheckEntry, checks.check))
