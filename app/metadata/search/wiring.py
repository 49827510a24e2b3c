from app.accounts.user import UserChanged
from app.metadata.events import MetadataChanged
from app.metadata.search import indexer
from app.repository.events import NodeCreated, NodeMoved, NodePurged, WorkspaceChanged
from app.store import derived
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.events.subscribe(NodeCreated, indexer.on_created)
    hub.events.subscribe(NodeMoved, indexer.on_moved)
    hub.events.subscribe(NodePurged, indexer.on_purged)
    hub.events.subscribe(MetadataChanged, indexer.on_metadata_changed)
    hub.events.subscribe(UserChanged, indexer.on_user_changed)
    hub.events.subscribe(WorkspaceChanged, indexer.on_workspace_changed)
    hub.jobs.register(JobKind(indexer.IndexBacklog, indexer.index_backlog, at_once=1))
    derived.register(hub, derived.Derived("metadata-fulltext", indexer.VERSION, indexer.rebuild, indexer.compact))
