from datetime import datetime

from sqlalchemy import Index
from sqlmodel import Field, SQLModel

from app.store.secret_columns import secret_text


class Source(SQLModel, table=True):
    __tablename__ = "harvest_source"

    # Also the id of the catalog that holds its records.
    id: str = Field(primary_key=True)
    name: str
    protocol: str
    url: str
    metadata_prefix: str | None = None
    # Separated by spaces, which a setSpec cannot hold.
    sets: str = ""
    schedule: str | None = None
    private: bool = False
    # The Authorization header. It is sent to the source and never shown.
    authorization: str | None = Field(default=None, repr=False, sa_type=secret_text("the login of the source {name}"))
    repository_id: str | None = None
    repository_name: str | None = None
    default_type: str | None = None
    default_discipline: str | None = None
    compiled_by_as_instrument: bool = False
    created_at: datetime
    # What the last complete run established: the prefix in use, and its start by the source's clock.
    harvested_prefix: str | None = None
    harvested_until: datetime | None = None
    reconciled_at: datetime | None = None


class Run(SQLModel, table=True):
    __tablename__ = "harvest_run"
    __table_args__ = (Index(None, "source_id", "created_at"),)

    id: str = Field(primary_key=True)
    source_id: str = Field(foreign_key="harvest_source.id", ondelete="CASCADE")
    mode: str
    force: bool = False
    status: str
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    repaired: int = 0
    skipped: int = 0
    failed: int = 0
    # The source's own estimate.
    expected: int | None = None
    # Why the run failed, or why it is partial although no record failed.
    message: str | None = None
    # One per line.
    warnings: str = ""
    # Where to go on after an interruption, as JSON.
    position: str | None = None
    # Rises whenever a worker takes the run up, which shuts out one that was thought dead.
    turn: int = 0
    # How many records were examined for values that reach no field, and `unused_values.Tally` of them as JSON.
    sampled: int = 0
    unused: str | None = None


class Failure(SQLModel, table=True):
    """A record that a run lost."""

    __tablename__ = "harvest_failure"

    run_id: str = Field(primary_key=True, foreign_key="harvest_run.id", ondelete="CASCADE")
    number: int = Field(primary_key=True)
    identifier: str
    reason: str


class Seen(SQLModel, table=True):
    """The records that the active run of a source has met, so that none counts twice and the rest can be found."""

    __tablename__ = "harvest_seen"
    __table_args__ = ({"sqlite_with_rowid": False},)

    source_id: str = Field(primary_key=True)
    key: str = Field(primary_key=True)


class SetAside(SQLModel, table=True):
    """A record that the source has and the catalog lacks, or has in an older state."""

    __tablename__ = "harvest_set_aside"

    source_id: str = Field(primary_key=True, foreign_key="harvest_source.id", ondelete="CASCADE")
    key: str = Field(primary_key=True)
    # False for one of the hub's own records that has come back round.
    wanted: bool
    tried_at: datetime
    # The OAI-PMH record as it was sent, if it was.
    document: str | None = None


class Ancestry(SQLModel, table=True):
    """The links that last led to a record of an FDP source, so that one unreadable catalog shelters only its own."""

    __tablename__ = "harvest_ancestry"

    source_id: str = Field(primary_key=True, foreign_key="harvest_source.id", ondelete="CASCADE")
    key: str = Field(primary_key=True)
    # One per line.
    links: str
