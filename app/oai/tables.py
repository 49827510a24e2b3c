from sqlalchemy import BigInteger
from sqlmodel import Field, SQLModel

from app.store.columns import Serial, SortableText


class Payload(SQLModel, table=True):
    """A public record in one of the provider's formats."""

    __tablename__ = "oai_payload"

    number: int = Field(primary_key=True, foreign_key="record.number", ondelete="CASCADE", sa_type=Serial)
    prefix: str = Field(primary_key=True, sa_type=SortableText)
    revision: int = Field(sa_type=BigInteger)
    edition: int = Field(sa_type=BigInteger)
    content: bytes


class PayloadEdition(SQLModel, table=True):
    """The one edition that stored payloads are, or are being, brought to."""

    __tablename__ = "oai_edition"

    edition: int = Field(primary_key=True, sa_type=Serial, sa_column_kwargs={"autoincrement": False})
