from app.metadata.sparql import changes, endpoint, registry
from app.repository.events import NodePurged
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.events.subscribe(NodePurged, changes.on_purged)
    registry.indexes(hub).append(endpoint.index)
