from app.catalog.record import RecordsHidden, RecordsWritten
from app.search import index
from app.store import derived
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.events.subscribe(RecordsWritten, index.on_written)
    hub.events.subscribe(RecordsHidden, index.on_hidden)
    derived.register(hub, derived.Derived("dataset-search", index.VERSION, index.rebuild))
