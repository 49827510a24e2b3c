from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from app.store.columns import SortableText, new_id


class Status(StrEnum):
    """Of an access request or a review. Only access expires or is revoked."""

    PENDING = "pending"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REVOKED = "revoked"


class Reviewer(SQLModel, table=True):
    """Named for a dataset, they decide its access requests; named for a catalog, what is published in it."""

    __tablename__ = "reviewer"

    record_id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
    user_id: str = Field(primary_key=True, foreign_key="account.id", index=True)


class AccessPolicy(SQLModel, table=True):
    __tablename__ = "access_policy"

    record_id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
    takes_requests: bool = True
    # None stands for the site's.
    terms: str | None = None
    # How long access lasts unless the decision says otherwise. None is without end.
    days: int | None = None


class AccessRequest(SQLModel, table=True):
    """Once accepted, it is also the grant."""

    __tablename__ = "access_request"
    __table_args__ = (Index("ix_access_request_holder", "user_id", "record_id"),)

    id: str = Field(default_factory=new_id, primary_key=True)
    record_id: str = Field(foreign_key="record.id", index=True, sa_type=SortableText)
    user_id: str = Field(foreign_key="account.id")
    status: str
    purpose: str
    # The words that were accepted, whatever the dataset's terms say later.
    terms: str
    created_at: datetime
    # These three tell of the latest change of status.
    decided_at: datetime | None = None
    decided_by: str | None = None
    note: str | None = None
    expires_at: datetime | None = None


class ReviewedCatalog(SQLModel, table=True):
    __tablename__ = "reviewed_catalog"

    catalog_id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)


class Review(SQLModel, table=True):
    """A draft that someone has asked to publish in a reviewed catalog."""

    __tablename__ = "review"

    id: str = Field(default_factory=new_id, primary_key=True)
    record_id: str = Field(foreign_key="record.id", ondelete="CASCADE", index=True, sa_type=SortableText)
    catalog_id: str = Field(sa_type=SortableText)
    user_id: str = Field(foreign_key="account.id")
    status: str = Field(index=True)
    created_at: datetime
    decided_at: datetime | None = None
    decided_by: str | None = None
    note: str | None = None
    # Of a collection that follows this review: what it returns to unless the record is accepted.
    status_before: str | None = None
    mode_before: str | None = None


class ReviewMessage(SQLModel, table=True):
    """What an author or a reviewer wrote, apart from a decision's note."""

    __tablename__ = "review_message"

    id: str = Field(default_factory=new_id, primary_key=True)
    review_id: str = Field(foreign_key="review.id", ondelete="CASCADE", index=True)
    user_id: str = Field(foreign_key="account.id")
    text: str
    created_at: datetime


class PreviewLink(SQLModel, table=True):
    """A secret address of a publication's page and files."""

    __tablename__ = "preview_link"

    id: str = Field(default_factory=new_id, primary_key=True)
    token_hash: str = Field(unique=True, index=True)
    record_id: str = Field(foreign_key="record.id", ondelete="CASCADE", index=True, sa_type=SortableText)
    anonymous: bool
    created_by: str = Field(foreign_key="account.id")
    created_at: datetime
    expires_at: datetime


class Notice(SQLModel, table=True):
    __tablename__ = "notice"

    id: str = Field(default_factory=new_id, primary_key=True)
    user_id: str = Field(foreign_key="account.id", index=True)
    caused_by: str | None = Field(index=True)
    subject: str
    text: str
    # The page to go to, below the public URL.
    route: str = Field(index=True)
    created_at: datetime
    read_at: datetime | None = None
