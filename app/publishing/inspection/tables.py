from datetime import datetime

from sqlmodel import Field, SQLModel

from app.store.columns import Serial, SortableText


class ScanResult(SQLModel, table=True):
    """What the scanner last said of some content of a collection."""

    __tablename__ = "scan_result"

    collection_id: int = Field(primary_key=True, foreign_key="node.id", ondelete="CASCADE", sa_type=Serial)
    sha256: str = Field(primary_key=True, sa_type=SortableText)
    scanned_at: datetime
    finding: str | None = None


class ContentFormat(SQLModel, table=True):
    """The format of some content of a collection, under one extension."""

    __tablename__ = "content_format"

    collection_id: int = Field(primary_key=True, foreign_key="node.id", ondelete="CASCADE", sa_type=Serial)
    sha256: str = Field(primary_key=True, sa_type=SortableText)
    extension: str = Field(primary_key=True)
    format: str  # a `pronom.Format` as JSON
