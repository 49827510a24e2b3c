from app.catalog import files
from app.publishing.access_requests import grants
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind


def wire(hub: Hub) -> None:
    files.admissions(hub).append(grants.admits)
    hub.jobs.register(JobKind(grants.ExpireAccess, grants.expire, PATIENTLY))
