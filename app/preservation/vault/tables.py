from datetime import datetime

from sqlalchemy import BigInteger
from sqlmodel import Field, SQLModel

from app.store.columns import NEVER_REUSE_IDS, Serial, SortableText


class VaultObject(SQLModel, table=True):
    """With `VaultVersion`, an index of the OCFL root, from which both can be rebuilt."""

    __tablename__ = "vault_object"

    id: str = Field(primary_key=True, sa_type=SortableText)
    depositor_id: str = Field(index=True)
    head: int
    access: str
    # The first of the versions that are open without a break up to the head, if the head is open.
    open_from: int | None = None
    title: str | None = None
    modified_at: datetime
    audited_at: datetime | None = None
    intact: bool = True


class VaultVersion(SQLModel, table=True):
    __tablename__ = "vault_version"

    object_id: str = Field(primary_key=True, foreign_key="vault_object.id", ondelete="CASCADE", sa_type=SortableText)
    number: int = Field(primary_key=True)
    created_at: datetime
    message: str
    idempotency_key: str | None = None
    file_count: int
    size: int = Field(sa_type=BigInteger)


class VaultDraft(SQLModel, table=True):
    """A deposit that its sender has marked as still in progress."""

    __tablename__ = "vault_draft"

    object_id: str = Field(primary_key=True)
    depositor_id: str
    plan: str
    modified_at: datetime


class FixityAudit(SQLModel, table=True):
    __tablename__ = "fixity_audit"
    __table_args__ = NEVER_REUSE_IDS

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    started_at: datetime
    finished_at: datetime | None = None
    error: str | None = None
    # How far it has come, so that it goes on from there after a restart.
    last_blob: str = ""
    last_object: str = ""
    files: int = Field(default=0, sa_type=BigInteger)
    size: int = Field(default=0, sa_type=BigInteger)
    repaired: int = 0
    damaged: int = 0


class FixityCheck(SQLModel, table=True):
    """One audit of one object. What it found is in `FixityFinding`."""

    __tablename__ = "fixity_check"
    __table_args__ = NEVER_REUSE_IDS

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    object_id: str = Field(index=True, foreign_key="vault_object.id", ondelete="CASCADE", sa_type=SortableText)
    checked_at: datetime
    head: int  # versions after this one were not there yet
    copies: int
    repaired: int
    damaged: int


class ReplicaState(SQLModel, table=True):
    __tablename__ = "replica_state"

    key: str = Field(primary_key=True)
    # It has the content of every file version that was written up to then.
    files_until: datetime | None = None
    audited_at: datetime | None = None
    error: str | None = None


class ReplicaObject(SQLModel, table=True):
    """The versions of an object that a replica is known to hold whole."""

    __tablename__ = "replica_object"

    object_id: str = Field(primary_key=True, foreign_key="vault_object.id", ondelete="CASCADE", sa_type=SortableText)
    replica_key: str = Field(primary_key=True)
    head: int


class IdentifiedObject(SQLModel, table=True):
    """The version of an object whose files `ArchivedFile` lists."""

    __tablename__ = "identified_object"

    object_id: str = Field(primary_key=True, foreign_key="vault_object.id", ondelete="CASCADE", sa_type=SortableText)
    number: int


class ArchivedFile(SQLModel, table=True):
    """A file of an object's newest version, with its format. It can be derived again from the vault."""

    __tablename__ = "archived_file"

    object_id: str = Field(primary_key=True, foreign_key="vault_object.id", ondelete="CASCADE", sa_type=SortableText)
    position: int = Field(primary_key=True)
    path: str
    size: int = Field(sa_type=BigInteger)
    puid: str  # empty where it was not identified
    format: str  # a `pronom.Format` as JSON
    mismatched: bool
