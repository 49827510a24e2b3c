"""Choosing a person in a form."""

from app.accounts import users
from app.accounts.user import User
from app.errors import DomainError
from app.store.transaction import Reader


def by_id(db: Reader) -> dict[str, User]:
    return {each.id: each for each in users.list_all(db)}


def name_of(db: Reader, user_id: str | None) -> str | None:
    found = user_id and users.find(db, user_id)
    return found.name if found else None


def typed(db: Reader, text: str) -> User:
    """By username, or by a name or e-mail address that only one person has."""
    if found := users.by_username(db, text):
        return found
    alike = [each for each in users.list_all(db) if text.casefold() in _known_as(each)]
    if len(alike) != 1:
        how_many = "More than one person" if alike else "Nobody here"
        raise DomainError(f"{how_many} is called “{text}”. Choose a username from the list.")
    return alike[0]


def _known_as(user: User) -> set[str]:
    return {each.casefold() for each in (user.username, user.name, user.email) if each}
