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
