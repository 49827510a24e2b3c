from datetime import datetime
from enum import StrEnum

from sqlmodel import Field, SQLModel

from app.store.columns import SortableText

# The scheme under which the DOI for all versions of a publication is kept.
CONCEPT = "ConceptDOI"


class PidStatus(StrEnum):
    PENDING = "pending"  # the registry has yet to hear of the latest change
    REGISTERED = "registered"
    WITHDRAWN = "withdrawn"
    FAILED = "failed"


class Pid(SQLModel, table=True):
    """Stored before the registry is asked, and never changed or reused."""

    __tablename__ = "pid"

    record_id: str = Field(primary_key=True, foreign_key="record.id", sa_type=SortableText)
    scheme: str = Field(primary_key=True)
    value: str = Field(unique=True)
    status: str = Field(index=True)
    error: str | None = None
    # Of what the registry is known to hold. None while that is in doubt.
    digest: str | None = None
    # One process at a time talks to the registry, or an older description could arrive last.
    sending_until: datetime | None = None
    registered_at: datetime | None = None
    modified_at: datetime
