from app.catalog.record import RecordChanged
from app.harvest import running, runs
from app.harvest.provider import payloads, refreshing
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.events.subscribe(RecordChanged, payloads.discard)
    hub.on_start.append(refreshing.notice_new_edition)
    hub.jobs.register(JobKind(runs.Harvest, running.carry_out, give_up=running.give_up, at_once=2))
    hub.jobs.register(JobKind(runs.StartHarvest, runs.start_scheduled))
    hub.jobs.register(JobKind(refreshing.RefreshPayloads, refreshing.refresh_payloads, at_once=1))
    hub.jobs.register(JobKind(refreshing.RedateSource, refreshing.redate_source, at_once=1))
