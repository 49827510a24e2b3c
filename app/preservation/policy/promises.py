"""What only the site can say: its promises, who answers for each, and which NDSA practices it follows."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

import msgspec
from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import DomainError
from app.preservation.policy.tables import PolicyText
from app.store.transaction import Reader, Transaction
from connectors import xml

MAX_TEXT, MAX_NAME = 5000, 200


class Topic(NamedTuple):
    title: str
    question: str


TOPICS = {
    "scope": Topic("Purpose and scope", "Which data does the site preserve, and for which community?"),
    "retention": Topic("Retention", "For how long is data kept, and what happens then?"),
    "selection": Topic("Selection", "Which data is accepted, and on which grounds is it refused?"),
    "locations": Topic("Where the copies are", "On which media and in which places are they kept?"),
    "removal": Topic("Removal", "When is archived data taken down, and who decides?"),
    "funding": Topic("Funding", "How is preservation paid for?"),
    "succession": Topic("Succession", "Who takes over the data if the site closes?"),
    "review": Topic("Review of this policy", "How often is it reviewed?"),
    "obsolescence": Topic("Formats at risk", "What is done when a format becomes hard to read?"),
    "reuse": Topic("Terms of use", "Which terms hold beside each dataset's licence?"),
}


class Curation(StrEnum):
    """The levels of curation that CoreTrustSeal tells apart."""

    AS_DEPOSITED = "as-deposited"
    BASIC = "basic"
    ENHANCED = "enhanced"
    DATA_LEVEL = "data-level"


CURATION_TEXTS = {
    Curation.AS_DEPOSITED: "None: data is kept and distributed as it was deposited.",
    Curation.BASIC: "Basic: deposits are checked briefly, and basic metadata or documentation is added.",
    Curation.ENHANCED: "Enhanced: documentation is improved, and files may be converted to other formats.",
    Curation.DATA_LEVEL: "Data-level: beside enhanced curation, the data itself is edited for accuracy.",
}


class Promise(msgspec.Struct, forbid_unknown_fields=True):
    text: str
    responsible: str = ""  # by default the operator


class Promises(msgspec.Struct, rename="camel", forbid_unknown_fields=True):
    """Stored as JSON, so fields may be added but never renamed."""

    operator: str = ""  # who runs the hub, and so answers for what it does
    curation_level: Curation | None = None
    promises: dict[str, Promise] = {}
    practices: list[str] = []  # the ids of NDSA requirements that the site confirms


class Edition(NamedTuple):
    promises: Promises
    number: int = 0
    written_at: datetime | None = None


def current(db: Reader) -> Edition:
    """Return the promises that hold now. A site that has written none has made none."""
    row = db.first(select(PolicyText).order_by(col(PolicyText.number).desc()))
    return (
        Edition(msgspec.json.decode(row.promises, type=Promises), row.number, row.written_at)
        if row
        else Edition(Promises())
    )


def replace(tx: Transaction, user: User, given: Promises, practices: list[str]) -> None:
    """Store a new edition. `practices` are the ids that may be confirmed."""
    require_admin(user)
    if unknown := sorted(given.promises.keys() - TOPICS.keys()):
        raise DomainError(f"A promise is about one of {', '.join(TOPICS)}, and not about {unknown[0]}.")
    if unknown := sorted(set(given.practices) - set(practices)):
        raise DomainError(f"{unknown[0]} is no practice that can be confirmed. Those are: {', '.join(practices)}.")
    made = {}
    for topic, each in given.promises.items():
        promise = Promise(_checked(each.text, topic, MAX_TEXT), _checked(each.responsible, f"{topic}_by", MAX_NAME))
        if promise.text:
            made[topic] = promise
        elif promise.responsible:
            raise DomainError(f"Say what {promise.responsible} is responsible for, or leave the name out.", field=topic)
    wanted = Promises(
        _checked(given.operator, "operator", MAX_NAME), given.curation_level, made, sorted({*given.practices})
    )
    if wanted != (before := current(tx)).promises:
        tx.add(PolicyText(number=before.number + 1, written_at=tx.now, promises=msgspec.json.encode(wanted).decode()))
        tx.audit("PRESERVATION_POLICY_TEXT", edition=before.number + 1)


def _checked(text: str, field: str, limit: int) -> str:
    if len(text) > limit or xml.clean(text) != text:
        raise DomainError(f"The text of {field} may have {limit:,} characters, and no control characters.", field=field)
    return text.strip()
