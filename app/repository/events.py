"""What the repository tells the features above it. A node event on a directory speaks for all that is below it."""

from app.store.events import Event


class WorkspaceChanged(Event, frozen=True):
    """It was made, or its code, title or description changed."""

    workspace_id: str


class WorkspaceDeleted(Event, frozen=True):
    """Emitted while the row still exists."""

    workspace_id: str


class MembershipChanged(Event, frozen=True):
    workspace_id: str
    user_id: str


class CollectionChanged(Event, frozen=True):
    """Its status (deletion included), access mode, owner or grants changed."""

    collection_id: int


class NodeEvent(Event, frozen=True):
    node_id: int
    collection_id: int


class NodeCreated(NodeEvent, frozen=True):
    """A new collection, directory or file; for a copy, the top of the new subtree."""


class VersionAdded(NodeEvent, frozen=True):
    """An existing file got new content."""


class NodeMoved(NodeEvent, frozen=True):
    old_path: str
    new_path: str
    old_collection_id: int


class NodeDeleted(NodeEvent, frozen=True):
    """Marked as deleted."""


class NodeRestored(NodeEvent, frozen=True):
    """Undeleted, or revived by a write to its path."""


class NodePurged(NodeEvent, frozen=True):
    """Emitted while the rows still exist."""

    path: str


class DamageFound(Event, frozen=True):
    """A read met damage in a blob, named by its SHA-256, or in a vault object, named by its id."""

    kind: str
    subject: str
