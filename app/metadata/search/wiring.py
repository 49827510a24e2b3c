from app.accounts.user import UserChanged
from app.metadata.events import MetadataChanged
from app.metadata.search import following
from app.repository.events import NodeCreated, NodeMoved, NodePurged, WorkspaceChanged
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.events.subscribe(NodeCreated, following.on_created)
    hub.events.subscribe(NodeMoved, following.on_moved)
    hub.events.subscribe(NodePurged, following.on_purged)
    hub.events.subscribe(MetadataChanged, following.on_metadata_changed)
    hub.events.subscribe(UserChanged, following.on_user_changed)
    hub.events.subscribe(WorkspaceChanged, following.on_workspace_changed)
    hub.jobs.register(JobKind(following.IndexBacklog, following.index_backlog, at_once=1))
