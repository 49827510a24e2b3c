from app.harvest import reader_version, run_job, runs, sources
from app.oai import repositories
from app.store import derived
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    repositories.lookups(hub).append(sources.repository_of)
    hub.jobs.register(JobKind(runs.Harvest, run_job.carry_out, give_up=run_job.give_up, at_once=2))
    hub.jobs.register(JobKind(runs.StartHarvest, runs.start_scheduled))
    derived.register(hub, derived.Derived("harvested-records", reader_version.current(), reader_version.remap_all))
