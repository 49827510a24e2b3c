from sqlmodel import Field, SQLModel

from app.store.columns import SortableText


class Deposit(SQLModel, table=True):
    """A publication's metadata as its depositor spelled it, since that is what their next JSON Patch refers to."""

    __tablename__ = "b2share_deposit"

    id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
    document: str
