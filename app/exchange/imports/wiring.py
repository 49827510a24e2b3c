from app.exchange.imports import import_job
from app.exchange.imports.imports import DiscardDownloads, ImportDataset
from app.store.hub import Hub
from app.store.jobs import JobKind, Retry

# Someone is waiting, so an outage of more than a quarter of an hour is reported.
_RETRY = Retry(attempts=9, first_wait=4, longest_wait=300)


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(ImportDataset, import_job.run, _RETRY, import_job.give_up, at_once=2))
    hub.jobs.register(JobKind(DiscardDownloads, import_job.discard))
