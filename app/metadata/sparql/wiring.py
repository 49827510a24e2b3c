from app.metadata.sparql import changes, endpoint, feed, maintenance
from app.repository.events import NodePurged
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.events.subscribe(NodePurged, changes.on_purged)
    maintenance.register(hub, feed.NAME, feed.VERSION, endpoint.index)
