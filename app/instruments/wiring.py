from app.catalog.record import RecordChanged
from app.instruments import extensions, uses
from app.publishing import sync
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.append(extensions.require_usable_shapes)
    sync.completions(hub).append(uses.link)
    hub.events.subscribe(RecordChanged, uses.follow_instruments)
