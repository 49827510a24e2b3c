import logging

from app.accounts.user import UserChanged
from app.metadata import annotations, event_handlers, model, principals, relink
from app.repository import editor_saves
from app.repository.events import NodeCreated, NodeMoved, NodePurged, WorkspaceChanged, WorkspaceDeleted
from app.store.hub import Hub
from app.store.public_urls import PublicUrlChanged

log = logging.getLogger(__name__)


def wire(hub: Hub) -> None:
    hub.on_start.append(_load_model)
    editor_saves.attachments(hub).append(annotations.is_mentioned)
    hub.events.subscribe(PublicUrlChanged, relink.relink_entities)
    hub.events.subscribe(UserChanged, principals.index_user)
    hub.events.subscribe(WorkspaceChanged, principals.index_workspace)
    hub.events.subscribe(WorkspaceDeleted, event_handlers.on_workspace_deleted)
    hub.events.subscribe(NodeCreated, event_handlers.on_created)
    hub.events.subscribe(NodeMoved, event_handlers.on_moved)
    hub.events.subscribe(NodePurged, event_handlers.on_purged)


def _load_model(hub: Hub) -> None:
    for warning in model.of(hub).warnings:
        log.warning("%s", warning)
