from datetime import datetime

from sqlalchemy import BigInteger, Index
from sqlmodel import Field, SQLModel

from app.store.columns import NEVER_REUSE_IDS, Serial


class JournalEntry(SQLModel, table=True):
    """The events of one committed transaction. `sequence` follows commit order."""

    __tablename__ = "journal"
    __table_args__ = NEVER_REUSE_IDS

    sequence: int = Field(default=None, primary_key=True, sa_type=Serial)
    at: datetime
    user_id: str | None = None
    events: str


class Job(SQLModel, table=True):
    """Work still to do. A finished job is removed; one that gave up stays, with `failed_at`."""

    __tablename__ = "job"
    __table_args__ = (Index(None, "failed_at", "run_at"), NEVER_REUSE_IDS)

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    kind: str = Field(index=True)
    task: str
    # When to run; while claimed, when the lease runs out.
    run_at: datetime
    claimed_by: str | None = None
    attempts: int = 0
    error: str | None = None
    failed_at: datetime | None = None


class JobHold(SQLModel, table=True):
    """No job of this kind starts before `until`, or, without that, before a steward says so."""

    __tablename__ = "job_hold"

    kind: str = Field(primary_key=True)
    until: datetime | None = None


class Schedule(SQLModel, table=True):
    __tablename__ = "schedule"

    name: str = Field(primary_key=True)
    cron: str
    kind: str
    task: str
    next_at: datetime


class DerivedVersion(SQLModel, table=True):
    """The version in which a kind of derived data was last built, and how often it was reindexed."""

    __tablename__ = "derived_version"

    name: str = Field(primary_key=True)
    version: int
    generation: int


class Secret(SQLModel, table=True):
    """A random value that all processes of one hub share."""

    __tablename__ = "secret"

    name: str = Field(primary_key=True)
    value: str


class SiteSetting(SQLModel, table=True):
    """A setting that was given in the browser."""

    __tablename__ = "site_setting"

    name: str = Field(primary_key=True)
    value: str


class PublicUrl(SQLModel, table=True):
    """An address that the hub has, or has had."""

    __tablename__ = "public_url"

    url: str = Field(primary_key=True)
    # Stored links may still begin with it.
    in_use: bool


class LogPosition(SQLModel, table=True):
    """One row, on SQLite only: where the database stands in the transaction log."""

    __tablename__ = "log_position"

    id: int = Field(primary_key=True)
    sequence: int = Field(sa_type=BigInteger)
    # The segment that takes the next entry, and its length.
    chapter: int = Field(sa_type=BigInteger)
    chapter_end: int = Field(sa_type=BigInteger)
    unbroken_since: int = Field(sa_type=BigInteger)
    revision: str
