from app.metadata.events import MetadataChanged
from app.publishing import lifecycle, notifications, relink, sync
from app.repository.events import CollectionChanged, NodeMoved, NodePurged
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from app.store.public_urls import PublicUrlChanged
from app.store.transaction import Transaction


def wire(hub: Hub) -> None:
    hub.events.subscribe(PublicUrlChanged, relink.relink_publications)
    hub.events.subscribe(CollectionChanged, lambda tx, event: sync.follow(tx, event.collection_id))
    hub.events.subscribe(MetadataChanged, sync.follow_metadata)
    hub.events.subscribe(NodeMoved, _follow_rename)
    hub.events.subscribe(NodePurged, sync.forget)
    hub.jobs.register(JobKind(sync.LiftEmbargo, lifecycle.end_embargo, PATIENTLY))
    hub.jobs.register(JobKind(notifications.MailNotice, notifications.mail, PATIENTLY, at_once=1))


def _follow_rename(tx: Transaction, event: NodeMoved) -> None:
    if event.node_id == event.collection_id:
        sync.follow(tx, event.collection_id)
