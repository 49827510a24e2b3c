from datetime import datetime

from sqlalchemy import BigInteger
from sqlmodel import Field, SQLModel

from app.store.columns import new_id


class DatasetImport(SQLModel, table=True):
    """It refers to its workspace and collection without a constraint: the record outlives them."""

    __tablename__ = "dataset_import"

    id: str = Field(default_factory=new_id, primary_key=True)
    user_id: str = Field(foreign_key="account.id", index=True)
    url: str
    workspace_id: str
    # Until the landing page has been read, None stands for the dataset's title.
    name: str | None = None
    # A JSON list of URLs; None is every file.
    chosen: str | None = None
    status: str
    files_total: int = 0
    files_done: int = 0
    bytes_done: int = Field(default=0, sa_type=BigInteger)
    collection_id: int | None = Field(default=None, sa_type=BigInteger)
    # Why it failed, or what it had to leave out; one to a line.
    notes: str = ""
    created_at: datetime
    finished_at: datetime | None = None
