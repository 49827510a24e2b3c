"""B2SHARE's access request, which is a message to the record's owners and grants nothing."""

from collections.abc import Mapping
from typing import Any

from app.accounts.user import User
from app.catalog.record import Record
from app.errors import Conflict, DomainError
from app.publishing import approvers, notifications
from app.publishing.access_requests import policies
from app.store.transaction import Transaction

_DETAILS = ("name", "affiliation", "email", "address", "city", "country", "zipcode", "phone")
_MAX_DETAIL = 300


def send(tx: Transaction, user: User, record: Record, given: Mapping[str, Any]) -> None:
    if missing := [name for name in ("message", *_DETAILS) if not isinstance(given.get(name), str)]:
        raise DomainError(f"An access request also needs {', '.join(missing)}, as text.")
    if not policies.takes_requests(tx, record):
        raise Conflict("This record takes no access requests.")
    notifications.require_restraint(tx, user)
    details = ((name, notifications.checked_message(name, given[name], _MAX_DETAIL)) for name in _DETAILS)
    parts = (
        notifications.checked_message("message", given["message"]),
        "\n".join(f"{name.capitalize()}: {value}" for name, value in details if value),
        f"To be given access, {user.username} must accept the terms on the dataset's page.",
    )
    subject, told = f"{user.name} writes about “{record.dataset.title}”", approvers.of_dataset(tx, record)
    notifications.send(
        tx, (each.id for each in told), subject, "\n\n".join(filter(None, parts)), f"/fdp/dataset/{record.id}"
    )
    tx.audit("ACCESS_ENQUIRY", record=record.id)
