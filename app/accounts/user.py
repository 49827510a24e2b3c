"""The caller, as every feature sees them."""

from dataclasses import dataclass, fields
from typing import Any, Self

from app.errors import Forbidden
from app.store.events import Event


@dataclass(frozen=True, slots=True)
class User:
    id: str
    username: str
    name: str
    email: str | None = None
    is_superadmin: bool = False
    is_admin: bool = False
    can_view_public_metadata: bool = False
    can_view_public_data: bool = False
    can_add_shared_metadata: bool = False
    can_query_metadata: bool = False
    disabled: bool = False
    # Comes from the credential, not the account: a read-only token opens no transaction.
    read_only: bool = False
    is_steward: bool = False
    is_guest: bool = False

    @property
    def can_steward(self) -> bool:
        """Whether the user harvests, reviews, archives and reports for the whole hub."""
        return self.is_steward or self.is_admin

    @classmethod
    def of(cls, account: Any) -> Self:
        """From an `Account`, or a row of its table."""
        return cls(**{each.name: getattr(account, each.name) for each in fields(cls) if each.name != "read_only"})


class UserChanged(Event, frozen=True):
    """An account was made, or its profile or roles changed."""

    user_id: str


class UserRegistered(Event, frozen=True):
    """Someone got an ordinary account: a new one, or in place of a guest's."""

    user_id: str


def require_steward(user: User) -> None:
    if not user.can_steward:
        raise Forbidden("Only an administrator or a steward may do this.")


def require_admin(user: User) -> None:
    if not user.is_admin:
        raise Forbidden("Only an administrator may do this.")
