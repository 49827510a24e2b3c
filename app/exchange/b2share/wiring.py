from app.exchange.b2share import documents
from app.repository.events import NodePurged
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.events.subscribe(NodePurged, documents.forget)
