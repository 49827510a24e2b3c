from app.catalog import cascade, cascade_jobs, catalogs, relink, saving
from app.repository.events import WorkspaceChanged, WorkspaceDeleted
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from app.store.public_urls import PublicUrlChanged


def wire(hub: Hub) -> None:
    hub.on_start.append(saving.create_root)
    hub.jobs.register(JobKind(cascade.ShowRecords, cascade_jobs.show_records, PATIENTLY, at_once=1))
    hub.jobs.register(JobKind(cascade.EraseCatalog, cascade_jobs.erase_catalog, PATIENTLY, at_once=1))
    hub.events.subscribe(PublicUrlChanged, relink.relink_records)
    hub.events.subscribe(WorkspaceChanged, catalogs.follow_workspace)
    hub.events.subscribe(WorkspaceDeleted, catalogs.leave_workspace)
