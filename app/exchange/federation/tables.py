from datetime import datetime

from sqlalchemy import BigInteger
from sqlmodel import Field, SQLModel

from app.store.columns import SortableText


class ExtraItem(SQLModel, table=True):
    """A file in one user's extra storage; without content, a directory."""

    __tablename__ = "extra_item"

    owner_id: str = Field(foreign_key="account.id", primary_key=True)
    parent: str = Field(sa_type=SortableText, primary_key=True)
    name: str = Field(sa_type=SortableText, primary_key=True)
    sha256: str | None = Field(default=None, index=True)
    size: int = Field(default=0, sa_type=BigInteger)
    content_type: str | None = None
    written_at: datetime

    @property
    def path(self) -> str:
        return f"{self.parent}/{self.name}".lstrip("/")


class ProviderTokens(SQLModel, table=True):
    """What the identity provider gave at one browser sign-in, encrypted with a key that only the cookie yields."""

    __tablename__ = "provider_tokens"

    digest: str = Field(primary_key=True)
    sealed: str
    expires_at: datetime
