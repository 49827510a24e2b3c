"""How a user wants to be named as an author. It is offered to them alone, and is public only in what they publish."""

import msgspec

from app.accounts import users
from app.accounts.user import User
from app.catalog import entered
from app.catalog.entered import Entered, Institution, Line
from app.errors import DomainError
from app.publishing.fields import Party
from app.store.transaction import Reader, Transaction
from connectors.formats.values import identifiers
from connectors.formats.values.text import line


class AuthorProfile(Entered, omit_defaults=False):
    """`name` is as it is cited, and `ror` is the affiliation's."""

    name: Line | None = None
    orcid: Line | None = None
    affiliation: Line | None = None
    ror: Line | None = None

    @property
    def is_filled_in(self) -> bool:
        return self != AuthorProfile()


def of(db: Reader, user: User) -> AuthorProfile:
    stored = users.account_of(db, user.id).author_profile
    return msgspec.json.decode(stored, type=AuthorProfile) if stored else AuthorProfile()


def save(tx: Transaction, user: User, given: AuthorProfile) -> AuthorProfile:
    """Replace the user's own profile. Publications that name them stay as they are."""
    given = entered.patched(given, {})
    orcid = entered.read("orcid", given.orcid, identifiers.orcid, "an ORCID iD with the right check digit")
    profile = AuthorProfile(line(given.name), orcid, line(given.affiliation), entered.ror("ror", given.ror))
    if profile.ror and not profile.affiliation:
        raise DomainError("Name the affiliation that has this ROR id.", field="affiliation")
    users.account_of(tx, user.id).author_profile = msgspec.json.encode(profile).decode()
    tx.audit("USER_UPDATE", affected_user=user.username)
    return profile


def as_creator(user: User, profile: AuthorProfile) -> Party:
    places: list[str | Institution] = [Institution(profile.affiliation, profile.ror)] if profile.affiliation else []
    return Party(name=profile.name or user.name, orcid=profile.orcid, affiliations=places)
