from datetime import date, datetime

from sqlalchemy import BigInteger, Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from app.store.columns import Serial, SortableText


class RecordRow(SQLModel, table=True):
    """`app.catalog.record.Record` explains the columns. Only `app.catalog.saving` writes them."""

    __tablename__ = "record"
    __table_args__ = (
        UniqueConstraint("catalog_id", "source_key"),
        Index("ix_record_children", "parent_id", "layer", "sort_title", "id", "public"),
        # All that an OAI-PMH page needs of a record, whose row fills a page of the database.
        Index("ix_record_changes", "datestamp", "id", "revision", "public", "layer", "origin", "public_catalog_id"),
        Index("ix_record_catalog_changes", "public_catalog_id", "datestamp", "id"),
    )

    number: int = Field(primary_key=True, sa_type=Serial, sa_column_kwargs={"autoincrement": False})
    id: str = Field(unique=True, sa_type=SortableText)
    layer: str
    origin: str
    parent_id: str | None = Field(sa_type=SortableText)
    catalog_id: str | None = Field(sa_type=SortableText)
    state: str
    public: bool
    revision: int = Field(sa_type=BigInteger)
    datestamp: int | None = Field(sa_type=BigInteger)
    created_at: datetime
    modified_at: datetime
    published_at: datetime | None
    withdrawn_at: datetime | None
    collection_id: int | None = Field(index=True, sa_type=Serial)
    workspace_id: str | None = Field(index=True)
    public_catalog_id: str | None = Field(sa_type=SortableText)
    sort_title: str = Field(sa_type=SortableText)
    source_key: str | None
    source_hash: str | None
    source_format: str | None
    withdrawal_reason: str | None
    kept_citation: str | None
    cited_as: str | None
    provenance: str | None
    description: str
    # Last, so that SQLite need not read it to reach the others.
    source: str | None


class RecordPlace(SQLModel, table=True):
    """A place that a site has added to the tree: records of `layer` may lie below those of `parent_layer`."""

    __tablename__ = "record_place"

    layer: str = Field(primary_key=True)
    parent_layer: str = Field(primary_key=True)


class RecordMember(SQLModel, table=True):
    __tablename__ = "record_member"

    record_id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
    user_id: str = Field(primary_key=True, foreign_key="account.id", index=True)
    role: str


class Publication(SQLModel, table=True):
    """What a steward said about a collection. The record is derived from this and the collection."""

    __tablename__ = "publication"

    id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
    # `app.publishing.fields.Fields` as JSON.
    own_fields: str
    # All versions of a dataset carry the id of the first.
    first_id: str = Field(index=True, sa_type=SortableText)
    created_by: str | None = None
    # The fields that a program sent last, as JSON: see `app.publishing.reruns`.
    last_sent: str | None = None
    # Promised to its author. It becomes a `Pid` when the publication becomes public.
    reserved_doi: str | None = None


class UsageCount(SQLModel, table=True):
    """How often a record, or one of its files, was read on one day by one kind of reader."""

    __tablename__ = "usage_count"

    record_id: str = Field(primary_key=True)
    day: date = Field(primary_key=True)
    kind: str = Field(primary_key=True)
    # The next three are empty for "none", since a key cannot be NULL.
    file: str = Field(primary_key=True)
    user_id: str = Field(primary_key=True)
    site: str = Field(primary_key=True)
    robot: bool = Field(primary_key=True)
    count: int = Field(sa_type=BigInteger)


class PublicUsage(SQLModel, table=True):
    """A record whose owner shows its usage figures to everyone."""

    __tablename__ = "public_usage"

    record_id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
