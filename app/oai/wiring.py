from app.catalog.record import RecordChanged
from app.oai import datestamps, payloads
from app.store import derived, site_settings
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.events.subscribe(RecordChanged, payloads.discard)
    hub.on_start.append(datestamps.notice_new_edition)
    site_settings.applied(hub).on_change.append(datestamps.notice_new_edition)
    hub.jobs.register(JobKind(datestamps.RefreshPayloads, datestamps.refresh_payloads, at_once=1))
    hub.jobs.register(JobKind(datestamps.RedateSource, datestamps.redate_source, at_once=1))
    derived.register(hub, derived.Derived("oai-payloads", payloads.VERSION, datestamps.rebuild_payloads))
