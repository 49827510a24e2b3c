from datetime import datetime

from sqlmodel import Field, SQLModel

from app.store.columns import new_id


class TakeDown(SQLModel, table=True):
    """That something was taken down, and why. Once it is done, it holds no name of what that was."""

    __tablename__ = "takedown"

    id: str = Field(default_factory=new_id, primary_key=True)
    reason: str
    # What went, in numbers.
    summary: str
    # A JSON list of sentences.
    out_of_reach: str
    # `app.privacy.takedown_job.Remaining` as JSON, until it is done.
    remaining: str | None = None
    error: str | None = None
    created_by: str
    created_at: datetime
    finished_at: datetime | None = None
    logs_forget_at: datetime | None = None
