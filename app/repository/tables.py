"""The tables of workspaces, the file tree, grants, locks, share links, uploads and damage."""

from datetime import datetime

from sqlalchemy import BigInteger, Index, UniqueConstraint, text
from sqlmodel import Field, SQLModel

from app.store.columns import NEVER_REUSE_IDS, Serial, SortableText, new_id

_NOT_COMPOSED = text("composed_name IS NOT NULL")


class Workspace(SQLModel, table=True):
    __tablename__ = "workspace"

    id: str = Field(default_factory=new_id, primary_key=True)
    code: str = Field(unique=True)
    title: str | None = None
    description: str | None = None
    created_at: datetime
    created_by: str | None = None
    modified_at: datetime
    modified_by: str | None = None


class Membership(SQLModel, table=True):
    __tablename__ = "membership"

    workspace_id: str = Field(primary_key=True, foreign_key="workspace.id", ondelete="CASCADE")
    user_id: str = Field(primary_key=True, foreign_key="account.id", index=True)
    role: str


class Node(SQLModel, table=True):
    """A collection, directory or file.

    Only collections and directories store their `path` and `collection_id`; a file takes both from its parent. So a
    path is found in one query, a subtree is a range of paths, and a move rewrites directories but never files.
    """

    __tablename__ = "node"
    __table_args__ = (
        UniqueConstraint("parent_id", "name"),
        Index(None, "parent_id", "composed_name", sqlite_where=_NOT_COMPOSED, postgresql_where=_NOT_COMPOSED),
        NEVER_REUSE_IDS,
    )

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    parent_id: int | None = Field(default=None, foreign_key="node.id", sa_type=Serial)
    name: str = Field(sa_type=SortableText)
    # The name with its accents composed, where that is another text.
    composed_name: str | None = Field(default=None, sa_type=SortableText)
    kind: str
    path: str | None = Field(default=None, unique=True, sa_type=SortableText)
    collection_id: int | None = Field(default=None, index=True, sa_type=Serial)
    content_type: str | None = None
    # The number of a file's newest version; 0 for a directory.
    version: int = 0
    created_at: datetime
    created_by: str | None = None
    modified_at: datetime
    modified_by: str | None = None
    deleted_at: datetime | None = None
    deleted_by: str | None = None
    # When a deleted directory was last made anew, with its old content left deleted.
    remade_at: datetime | None = None
    # Of a collection or directory: the size of every version below it, deleted ones included.
    stored_bytes: int = Field(default=0, sa_type=BigInteger)


class FileVersion(SQLModel, table=True):
    __tablename__ = "file_version"

    node_id: int = Field(primary_key=True, foreign_key="node.id", ondelete="CASCADE", sa_type=Serial)
    number: int = Field(primary_key=True)
    sha256: str = Field(index=True)
    md5: str
    size: int = Field(sa_type=BigInteger)
    created_at: datetime
    created_by: str | None = None
    # When the client says that the content was last modified.
    client_time: datetime | None = None
    # The ETag that clients know it by, if it was written under another node.
    kept_etag: str | None = None


class RecentRename(SQLModel, table=True):
    """A file that has left the name `name` in the directory `parent_id`, perhaps as the backup of an editor's save."""

    __tablename__ = "recent_rename"
    __table_args__ = (Index(None, "parent_id", "name"),)

    node_id: int = Field(primary_key=True, foreign_key="node.id", ondelete="CASCADE", sa_type=Serial)
    parent_id: int = Field(sa_type=Serial)
    name: str = Field(sa_type=SortableText)
    user_id: str | None = None
    at: datetime
    # The original has returned, and this node is the copy that stands in for it as the backup.
    is_copy: bool = False
    # As JSON, the links that ended when the backup was deleted.
    share_links: str | None = None


class Collection(SQLModel, table=True):
    """What a top-level node has beyond a directory. Its `id` is the node's."""

    __tablename__ = "collection"

    id: int = Field(primary_key=True, foreign_key="node.id", ondelete="CASCADE", sa_type=Serial)
    workspace_id: str = Field(foreign_key="workspace.id", index=True)
    status: str
    access_mode: str


class Grant(SQLModel, table=True):
    __tablename__ = "collection_grant"

    collection_id: int = Field(primary_key=True, foreign_key="collection.id", ondelete="CASCADE", sa_type=Serial)
    # A user's or a workspace's id.
    principal_id: str = Field(primary_key=True, index=True)
    level: int


class ClientProperty(SQLModel, table=True):
    """An XML element that a WebDAV client keeps on a node. `name` is `{namespace}local`."""

    __tablename__ = "client_property"

    node_id: int = Field(primary_key=True, foreign_key="node.id", ondelete="CASCADE", sa_type=Serial)
    name: str = Field(primary_key=True)
    xml: str


class WriteLock(SQLModel, table=True):
    """A lock belongs to a path, not to a node: it does not travel with a move."""

    __tablename__ = "write_lock"

    token: str = Field(primary_key=True)
    path: str = Field(index=True, sa_type=SortableText)
    user_id: str
    exclusive: bool
    deep: bool
    # The client's own account of who holds the lock, as XML.
    owner: str | None = None
    expires_at: datetime = Field(index=True)


class Quota(SQLModel, table=True):
    __tablename__ = "workspace_quota"

    workspace_id: str = Field(primary_key=True, foreign_key="workspace.id", ondelete="CASCADE")
    max_bytes: int = Field(sa_type=BigInteger)


class ShareLink(SQLModel, table=True):
    __tablename__ = "share_link"

    id: str = Field(default_factory=new_id, primary_key=True)
    token_hash: str = Field(unique=True)
    node_id: int = Field(foreign_key="node.id", ondelete="CASCADE", index=True, sa_type=Serial)
    # None follows the newest version.
    version: int | None = None
    created_at: datetime
    created_by: str = Field(index=True)
    expires_at: datetime


class Upload(SQLModel, table=True):
    """A resumable upload. It has become a file version once `received` equals `length`."""

    __tablename__ = "upload"

    id: str = Field(default_factory=new_id, primary_key=True)
    user_id: str = Field(index=True)
    collection_id: int = Field(foreign_key="collection.id", ondelete="CASCADE", index=True, sa_type=Serial)
    path: str
    content_type: str | None = None
    # What the sender says the whole file hashes to.
    sha256: str | None = None
    # Whatever the client sent along, to be given back to it.
    note: str = ""
    length: int = Field(sa_type=BigInteger)
    received: int = Field(default=0, sa_type=BigInteger)
    parts: int = 0
    expires_at: datetime = Field(index=True)


class UploadPart(SQLModel, table=True):
    __tablename__ = "upload_part"

    upload_id: str = Field(primary_key=True, foreign_key="upload.id", ondelete="CASCADE")
    start: int = Field(primary_key=True, sa_type=BigInteger)
    sha256: str = Field(index=True)


class ReclaimedBlob(SQLModel, table=True):
    """A blob that is being removed, or lately was."""

    __tablename__ = "reclaimed_blob"

    sha256: str = Field(primary_key=True)
    removed_at: datetime | None = None


class FixityFinding(SQLModel, table=True):
    """Damage that an audit or a read has found."""

    __tablename__ = "fixity_finding"
    __table_args__ = NEVER_REUSE_IDS

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    # A blob's SHA-256, or a vault object's id.
    subject: str = Field(index=True)
    kind: str
    location: str
    path: str
    problem: str
    found_at: datetime
    repaired_at: datetime | None = None
