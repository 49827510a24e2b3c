"""How the site stands against the NDSA Levels of Digital Preservation, version 2.0.

A requirement is met by the hub's configuration, by a practice that only the site can confirm, or by both together.
"""

from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

import msgspec
import yaml

from app.accounts.user import User, require_admin
from app.preservation.policy import facts, promises
from app.preservation.policy.facts import Facts
from app.shipped import PROFILES
from app.store.transaction import Reader


class Need(NamedTuple):
    holds: Callable[[Facts], bool]
    advice: str


class Requirement(msgspec.Struct):
    id: str
    level: int
    text: str
    how: str = ""
    need: str = ""
    practice: str = ""


_TOP_LEVEL = 4
_NEEDS = {
    "one-replica": Need(lambda hub: hub.current_replicas >= 1, "Have a replica in REPLICA_URLS that is up to date."),
    "two-replicas": Need(
        lambda hub: hub.current_replicas >= 2, "Have two replicas in REPLICA_URLS that are up to date."
    ),
    "two-media": Need(lambda hub: hub.media > 1, "Keep one copy on a disk and one in S3."),
    "scanner": Need(lambda hub: hub.scans and not hub.unscanned_above, "Set CLAMD_URL, and not CLAMD_MAX_BYTES."),
    "schedule": Need(lambda hub: bool(hub.audit_schedule), "Set FIXITY_SCHEDULE."),
    "identified": Need(lambda hub: not hub.objects_unidentified, "Wait until the report of formats has every object."),
    "preferred-formats": Need(lambda hub: bool(hub.preferred_formats), "Set PREFERRED_FORMATS."),
}


class Judged(msgspec.Struct):
    id: str
    level: int
    text: str
    # "unconfirmed" means that the configuration allows it, and the site has yet to confirm its own part.
    status: Literal["met", "unconfirmed", "unmet"]
    how: str
    practice: str
    advice: str


class Area(msgspec.Struct):
    name: str
    level: int  # the highest whose requirements are all met, with those of the levels below
    next: list[str]  # what would meet the one above it
    requirements: list[Judged]


def assess(db: Reader, user: User) -> list[Area]:
    """Judge each functional area, for an administrator."""
    require_admin(user)
    hub, confirmed = facts.gather(db), promises.current(db).promises.practices
    areas = []
    for name, requirements in _requirements().items():
        judged = [_judged(each, hub, confirmed) for each in requirements]
        reached = min((each.level - 1 for each in judged if each.status != "met"), default=_TOP_LEVEL)
        steps = [each.advice for each in judged if each.level == reached + 1 and each.advice]
        areas.append(Area(name, reached, list(dict.fromkeys(steps)), judged))
    return areas


def practices() -> list[str]:
    """List the ids of the requirements that a site can confirm."""
    return [each.id for area in _requirements().values() for each in area if each.practice]


@cache
def _requirements() -> dict[str, list[Requirement]]:
    listed = yaml.safe_load((PROFILES / "preservation" / "ndsa-levels.yaml").read_bytes())
    return msgspec.convert(listed, dict[str, list[Requirement]])


def _judged(wanted: Requirement, hub: Facts, confirmed: list[str]) -> Judged:
    status: Literal["met", "unconfirmed", "unmet"] = "met"
    advice = ""
    if wanted.need and not _NEEDS[wanted.need].holds(hub):
        status, advice = "unmet", _NEEDS[wanted.need].advice
    elif wanted.practice and wanted.id not in confirmed:
        status, advice = "unconfirmed", f"Confirm, once it is true: {wanted.practice}"
    return Judged(wanted.id, wanted.level, wanted.text, status, wanted.how, wanted.practice, advice)
