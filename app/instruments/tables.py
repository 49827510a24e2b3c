from sqlmodel import Field, SQLModel

from app.store.columns import SortableText


class InstrumentUse(SQLModel, table=True):
    """A publication that names one of our instruments."""

    __tablename__ = "instrument_use"

    record_id: str = Field(primary_key=True, foreign_key="record.id", ondelete="CASCADE", sa_type=SortableText)
    instrument_id: str = Field(
        primary_key=True, foreign_key="record.id", ondelete="CASCADE", index=True, sa_type=SortableText
    )
