from datetime import datetime

from sqlmodel import Field, SQLModel


class PolicyText(SQLModel, table=True):
    """The site's promises as they were written at one time. The newest row holds; the others are its history."""

    __tablename__ = "policy_text"

    number: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    written_at: datetime
    promises: str  # a `Promises` as JSON
