"""Filling in the form from what is known already: the collection's own files, and who is signed in."""

from typing import NamedTuple

import msgspec

from app.accounts.user import User
from app.errors import DomainError
from app.publishing import author_profile, fields, own_files
from app.publishing.fields import Fields
from app.store.hub import Hub
from app.web.pages.publishing.subject import Subject


class Prefill(NamedTuple):
    own: Fields
    # The files that something was taken from.
    files: list[str]
    problems: list[str]


def of(hub: Hub, user: User, about: Subject) -> Prefill:
    """Put what the collection's citation files say over what is stored. A README only fills gaps."""
    described, own, used = own_files.describe(hub, about.collection_id), about.stored, []
    problems = [f"{each} Nothing was taken from that file." for each in described.faults] + described.notes
    said_already = {"title": own.title, "description": own.description or about.inherited.description}
    for name, value in described.fields.items():
        source = described.sources[name]
        if source.lower().startswith("readme") and said_already[name]:
            continue
        try:
            own = fields.patched(own, {name: value})
            used.append(source)
        except DomainError as error:
            problems.append(f"The {name} in {source} was not taken. {error}")
    with hub.read() as db:
        profile = author_profile.of(db, user)
    if profile.is_filled_in and not own.creators:
        own = msgspec.structs.replace(own, creators=[author_profile.as_creator(user, profile)])
    return Prefill(own, list(dict.fromkeys(used)), problems)
