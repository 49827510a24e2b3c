"""Derived tables, which make a page cost the same however many datasets there are. Empty text stands for none."""

from datetime import datetime

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel

from app.store.columns import NEVER_REUSE_IDS, Serial, SortableText, table_of

# What can be filtered on and is summed by, beside the workspace.
FACETS = ("state", "access", "license", "review", "archive")
FIGURES = ("files", "size", "views", "downloads")
# The workspace of the sums over the whole hub.
WHOLE_HUB = "*"

_INDEXED = ("workspace_id", "workspace", "sort_title", "created_at", "size", "views", "downloads", *FACETS)


class Holding(SQLModel, table=True):
    """One dataset that was published or written here. Harvested ones are other people's holdings."""

    __tablename__ = "holding"
    __table_args__ = tuple(Index(f"ix_holding_{name}", name, "number") for name in _INDEXED)

    number: int = Field(primary_key=True, sa_type=Serial, sa_column_kwargs={"autoincrement": False})
    id: str = Field(unique=True, sa_type=SortableText)
    title: str
    sort_title: str = Field(sa_type=SortableText)
    workspace_id: str
    workspace: str = Field(sa_type=SortableText)
    collection_id: int | None = Field(sa_type=Serial)
    state: str
    access: str
    license: str
    identifier: str
    review: str
    archive: str
    archive_url: str
    files: int = Field(sa_type=BigInteger)
    size: int = Field(sa_type=BigInteger)
    views: int = Field(sa_type=BigInteger)
    downloads: int = Field(sa_type=BigInteger)
    created_at: datetime
    # When its newest file was written.
    written_at: datetime | None
    # What it adds to `HoldingMonth`, as JSON: by month, the datasets, bytes and downloads.
    months: str


class HoldingWord(SQLModel, table=True):
    __tablename__ = "holding_word"
    __table_args__ = ({"sqlite_with_rowid": False},)

    word: str = Field(primary_key=True, sa_type=SortableText)
    number: int = Field(primary_key=True, index=True, sa_type=Serial)


class HoldingTotal(SQLModel, table=True):
    __tablename__ = "holding_total"

    workspace_id: str = Field(primary_key=True)
    state: str = Field(primary_key=True)
    access: str = Field(primary_key=True)
    license: str = Field(primary_key=True)
    review: str = Field(primary_key=True)
    archive: str = Field(primary_key=True)
    datasets: int = Field(sa_type=BigInteger)
    files: int = Field(sa_type=BigInteger)
    size: int = Field(sa_type=BigInteger)
    views: int = Field(sa_type=BigInteger)
    downloads: int = Field(sa_type=BigInteger)


class HoldingMonth(SQLModel, table=True):
    __tablename__ = "holding_month"

    workspace_id: str = Field(primary_key=True)
    month: str = Field(primary_key=True)
    datasets: int = Field(sa_type=BigInteger)
    size: int = Field(sa_type=BigInteger)
    downloads: int = Field(sa_type=BigInteger)


class StaleHolding(SQLModel, table=True):
    """A record whose holding has to be worked out again."""

    __tablename__ = "holding_stale"
    __table_args__ = NEVER_REUSE_IDS

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    record_id: str


class HoldingPosition(SQLModel, table=True):
    """One row: how far the journal has been followed. `turn` rises with each step, so that no two take the same one."""

    __tablename__ = "holding_position"

    id: int = Field(primary_key=True)
    sequence: int = Field(sa_type=BigInteger)
    turn: int = Field(sa_type=BigInteger)


holdings, words, totals, months, stale = (
    table_of(Holding),
    table_of(HoldingWord),
    table_of(HoldingTotal),
    table_of(HoldingMonth),
    table_of(StaleHolding),
)
