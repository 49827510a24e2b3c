from datetime import datetime

from sqlmodel import Field, SQLModel


class BackupRun(SQLModel, table=True):
    """How the last backup to one folder ended."""

    __tablename__ = "backup_run"

    folder: str = Field(primary_key=True)
    # When the folder was chosen as the scheduled one, or first used.
    since: datetime
    ended_at: datetime | None = None
    error: str | None = None
    # The moment that the last backup without problems holds.
    good_as_of: datetime | None = None


class RemovedContent(SQLModel, table=True):
    """A blob or an archived object that a take-down has removed or rewritten, so that backups can follow."""

    __tablename__ = "removed_content"

    takedown_id: str = Field(primary_key=True)
    # A SHA-256 or an object's id, and which of the two, as in `FixityFinding`.
    subject: str = Field(primary_key=True)
    kind: str
