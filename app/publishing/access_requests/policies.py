"""What a dataset's managers have decided about requests for its closed files."""

import hashlib
from collections.abc import Mapping
from typing import Annotated, Any

import msgspec

from app.accounts.user import User
from app.catalog import saving, versions
from app.catalog.record import Record
from app.errors import Forbidden, NotFound
from app.publishing import approvers, fields, notifications
from app.publishing.fields import Entered, Line, Prose
from app.publishing.tables import AccessPolicy
from app.store.transaction import Reader, Transaction
from connectors.dataset import Access

MAX_DAYS = 36_500


class Policy(Entered, kw_only=True):
    takes_requests: bool = True
    terms: Prose | None = None
    days: Annotated[int, msgspec.Meta(ge=1, le=MAX_DAYS)] | None = None
    reviewers: tuple[Line, ...] = ()


def of(db: Reader, dataset: Record) -> AccessPolicy:
    if dataset.collection_id is None:
        raise NotFound("This hub holds no files of this dataset, so it takes no requests for them.")
    return db.get(AccessPolicy, dataset.id) or AccessPolicy(record_id=dataset.id)


def terms(db: Reader, dataset: Record) -> str:
    return of(db, dataset).terms or db.hub.settings.access_terms


def version_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def takes_requests(db: Reader, dataset: Record) -> bool:
    closed = dataset.public and dataset.collection_id is not None and dataset.dataset.access != Access.OPEN
    return closed and of(db, dataset).takes_requests


def stated(db: Reader, dataset: Record) -> Policy:
    policy, reviewers = of(db, dataset), tuple(each.username for each in approvers.reviewers(db, dataset))
    return Policy(takes_requests=policy.takes_requests, terms=policy.terms, days=policy.days, reviewers=reviewers)


def require_manager(db: Reader, user: User, dataset: Record) -> None:
    if not approvers.manages_files(db, user, dataset):
        raise Forbidden("Only a manager of the dataset's collection may do this.")


def change(tx: Transaction, user: User, dataset: Record, changes: Mapping[str, Any]) -> None:
    """`changes` are by JSON name; None puts one back to its default. Access that has been granted stays."""
    before = stated(tx, dataset)
    require_manager(tx, user, dataset)
    _store(tx, dataset, fields.patched(before, changes))
    saving.touch(tx, dataset.id)


def inherit(tx: Transaction, new_version: Record) -> None:
    """Terms and reviewers carry over; grants do not."""
    earlier = [each for each in versions.line(tx, new_version) if each.number < new_version.number]
    if earlier and tx.get(AccessPolicy, earlier[-1].id):
        _store(tx, new_version, stated(tx, earlier[-1]))


def _store(tx: Transaction, dataset: Record, wanted: Policy) -> None:
    policy = of(tx, dataset)
    policy.takes_requests, policy.days = wanted.takes_requests, wanted.days
    policy.terms = notifications.checked_message("terms", wanted.terms, fields.MAX_PROSE)
    tx.add(policy)
    reviewers = approvers.name_reviewers(tx, dataset, wanted.reviewers)
    tx.audit(
        "ACCESS_POLICY_UPDATE",
        record=dataset.id,
        takes_requests=policy.takes_requests,
        terms=version_of(terms(tx, dataset)),
        days=policy.days,
        reviewers=", ".join(each.username for each in reviewers),
    )
