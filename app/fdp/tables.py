from sqlmodel import Field, SQLModel

from app.store.columns import SortableText


class SeriesMember(SQLModel, table=True):
    """A record that says `dcat:inSeries` of one of our series."""

    __tablename__ = "series_member"

    record_id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
    series_id: str = Field(primary_key=True, index=True, sa_type=SortableText)
