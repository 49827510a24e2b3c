from datetime import datetime

from sqlalchemy import false
from sqlmodel import Field, SQLModel

from app.store.columns import new_id


class Account(SQLModel, table=True):
    __tablename__ = "account"

    id: str = Field(default_factory=new_id, primary_key=True)
    username: str = Field(unique=True)
    name: str
    email: str | None = None
    password_hash: str | None = None
    # The OpenID Connect provider that vouches for this account; None for a built-in one.
    issuer: str | None = None
    disabled: bool = False
    # Counted up to end every sign-in made so far.
    sign_in_epoch: int = 0
    is_superadmin: bool = False
    is_admin: bool = False
    can_view_public_metadata: bool = False
    can_view_public_data: bool = False
    can_add_shared_metadata: bool = False
    can_query_metadata: bool = False
    created_at: datetime
    is_steward: bool = Field(default=False, sa_column_kwargs={"server_default": false()})
    # Someone from outside, who can only ask for datasets and download what they were given.
    is_guest: bool = Field(default=False, sa_column_kwargs={"server_default": false()})
    # `app.accounts.groups.Granted` as JSON.
    from_provider: str | None = None
    erased_at: datetime | None = None
    # `app.publishing.author_profile.AuthorProfile` as JSON.
    author_profile: str | None = None


class ApiToken(SQLModel, table=True):
    __tablename__ = "api_token"

    id: str = Field(default_factory=new_id, primary_key=True)
    user_id: str = Field(foreign_key="account.id", index=True)
    # SHA-256 of the secret. The secret is long and random, so it needs no slow hash.
    digest: str = Field(unique=True)
    name: str
    read_only: bool = False
    created_at: datetime
    expires_at: datetime | None = None


class BrowserSignIn(SQLModel, table=True):
    __tablename__ = "browser_sign_in"

    digest: str = Field(primary_key=True)
    user_id: str = Field(foreign_key="account.id")
    epoch: int
    expires_at: datetime


class SignInFailures(SQLModel, table=True):
    """Wrong passwords for one login from one address, until `expires_at`."""

    __tablename__ = "sign_in_failures"

    login: str = Field(primary_key=True)
    address: str = Field(primary_key=True)
    count: int
    expires_at: datetime


class AccountLink(SQLModel, table=True):
    """A link for an invitation, a new password or a guest. A used one stays until it expires, so that it is counted."""

    __tablename__ = "account_link"

    id: str = Field(default_factory=new_id, primary_key=True)
    purpose: str
    email: str | None = None
    # The account that it is for, and its `sign_in_epoch` then.
    user_id: str | None = None
    epoch: int = 0
    details: str = "{}"
    mail_error: str | None = None
    created_by: str | None = None
    created_at: datetime
    expires_at: datetime
    used_at: datetime | None = None
