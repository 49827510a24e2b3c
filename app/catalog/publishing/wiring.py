from app.catalog.publishing import following
from app.metadata.events import MetadataChanged
from app.repository.events import CollectionChanged, NodeMoved, NodePurged
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from app.store.transaction import Transaction


def wire(hub: Hub) -> None:
    hub.events.subscribe(CollectionChanged, lambda tx, event: following.follow(tx, event.collection_id))
    hub.events.subscribe(MetadataChanged, following.follow_metadata)
    hub.events.subscribe(NodeMoved, _follow_rename)
    hub.events.subscribe(NodePurged, following.forget)
    hub.jobs.register(JobKind(following.LiftEmbargo, following.lift_embargo, PATIENTLY))


def _follow_rename(tx: Transaction, event: NodeMoved) -> None:
    if event.node_id == event.collection_id:
        following.follow(tx, event.collection_id)
