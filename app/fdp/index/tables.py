from datetime import datetime

from sqlmodel import Field, SQLModel


class IndexEntry(SQLModel, table=True):
    __tablename__ = "fdp_index_entry"

    id: str = Field(primary_key=True)
    client_url: str = Field(unique=True)
    state: str
    permit: str
    registered_at: datetime
    pinged_at: datetime
    checked_at: datetime | None = None
    # What its root said of itself when it was last valid, as the JSON of `entries.About`.
    about: str | None = None
    # Why the last check failed.
    problem: str | None = None
    # The harvest source that it became when it was accepted.
    source_id: str | None = None


class IndexPing(SQLModel, table=True):
    """A recent ping, kept only for the rate limit."""

    __tablename__ = "fdp_index_ping"

    id: str = Field(primary_key=True)
    # A hash of the network that it came from.
    sender: str = Field(index=True)
    at: datetime
