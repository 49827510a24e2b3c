from datetime import datetime

from sqlmodel import Field, SQLModel

from app.store.columns import new_id


class Account(SQLModel, table=True):
    __tablename__ = "account"

    id: str = Field(default_factory=new_id, primary_key=True)
    username: str = Field(unique=True)
    name: str
    email: str | None = None
    password_hash: str | None = None
    disabled: bool = False
    is_superadmin: bool = False
    is_admin: bool = False
    can_view_public_metadata: bool = False
    can_view_public_data: bool = False
    can_add_shared_metadata: bool = False
    can_query_metadata: bool = False
    created_at: datetime
