from app.catalog.instruments import extensions, uses
from app.catalog.publishing import following
from app.catalog.record import RecordChanged
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.append(extensions.require_usable_shapes)
    following.completions(hub).append(uses.link)
    hub.events.subscribe(RecordChanged, uses.follow_instruments)
