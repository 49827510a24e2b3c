"""What needs a person, counted across the features. Each count falls by itself once its cause is dealt with."""

from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import aliased
from sqlmodel import col

from app.accounts.tables import Account
from app.accounts.user import User, require_steward
from app.catalog import permissions, records
from app.harvest.runs import ACTIVE, Status
from app.harvest.tables import Run, Source
from app.operations import backup_runs, disks, job_queue
from app.operations.job_queue import JobState
from app.preservation import peers
from app.preservation.tables import OPEN_REQUEST, Delivery, Offer, OfferState, Outgoing, Request, RequestStatus
from app.preservation.vault import fixity
from app.preservation.vault.tables import VaultObject
from app.publishing.reviews import reviews
from app.repository import quotas, workspaces
from app.repository.tables import FixityFinding
from app.store import stored_secrets
from app.store.transaction import Reader

# For failures that only another party can put right, and that would otherwise be reported for ever.
RECENT = timedelta(days=14)
NEARLY_FULL = 0.9


class Figures(NamedTuple):
    open_requests: int
    vault_objects: int
    sources: int
    users: int


def concerns(db: Reader, user: User) -> dict[str, int]:
    """Count what needs a person, leaving out the zeros.

    Who is no steward gets the counts of their own datasets.
    """
    counts = {
        "waitingReviews": reviews.count_waiting_for(db, user),
        "failedRequests": _unresolved_requests(db, user, RequestStatus.FAILED),
        "rejectedRequests": _unresolved_requests(db, user, RequestStatus.REJECTED),
        **(_for_stewards(db, user) if user.can_steward else {}),
        **(_for_administrators(db, user) if user.is_admin else {}),
    }
    return {name: count for name, count in counts.items() if count}


def figures(db: Reader, user: User) -> Figures:
    """Give the totals that the administrator's overview shows."""
    require_steward(user)
    return Figures(
        _count(db, Request, col(Request.status).in_(OPEN_REQUEST)),
        _count(db, VaultObject),
        _count(db, Source),
        _count(db, Account, ~col(Account.disabled)),
    )


def is_nearly_full(usage: quotas.Usage) -> bool:
    """Tell whether a workspace has used most of its quota."""
    return usage.max_bytes is not None and usage.used_bytes > 0 and usage.used_bytes >= NEARLY_FULL * usage.max_bytes


def _for_stewards(db: Reader, user: User) -> dict[str, int]:
    lately = db.now - RECENT
    failed_for_peers = Offer.state == OfferState.FAILED.value, Offer.peer_key != peers.SELF, Offer.modified_at > lately
    return {
        "damagedFiles": _count(db, FixityFinding, col(FixityFinding.repaired_at).is_(None)),
        "failedAudits": sum(bool(each.error) for each in fixity.audits(db, user, limit=1)),
        "heldOffers": _count(db, Offer, Offer.state == OfferState.HELD.value),
        "failedOffers": _count(db, Offer, *failed_for_peers),
        "undelivered": _count(db, Outgoing, Outgoing.status == Delivery.FAILED.value, Outgoing.created_at > lately),
        "failedSources": _sources_last(db, Status.FAILED),
        "partialSources": _sources_last(db, Status.PARTIAL),
    }


def _for_administrators(db: Reader, user: User) -> dict[str, int]:
    backup = backup_runs.status(db)
    return {
        "failedBackups": int(bool(backup.error)),
        "overdueBackups": int(backup.is_overdue and not backup.error),
        "lostSecrets": len(stored_secrets.unreadable(db)),
        "fullDisks": len(disks.nearly_full(db.hub)),
        "holds": sum(not each.until for each in job_queue.holds_in_force(db, user)),
        "failedJobs": job_queue.count(db, user, JobState.FAILED),
        "retryingJobs": job_queue.count(db, user, JobState.RETRYING),
        "fullWorkspaces": sum(is_nearly_full(quotas.usage(db, user, each)) for each in workspaces.visible(db, user)),
    }


def _unresolved_requests(db: Reader, user: User, status: RequestStatus) -> int:
    """Of datasets that are still public, and that nobody has asked for again."""
    later = aliased(Request)
    asked_again = select(1).where(col(later.record_id) == Request.record_id, col(later.created_at) > Request.created_at)
    own = select(records.table.c.id).where(records.table.c.public, permissions.overseen(db, user))
    return _count(db, Request, Request.status == status.value, col(Request.record_id).in_(own), ~asked_again.exists())


def _sources_last(db: Reader, status: Status) -> int:
    later = aliased(Run)
    superseded = select(1).where(
        col(later.source_id) == Run.source_id, col(later.created_at) > Run.created_at, col(later.status).not_in(ACTIVE)
    )
    return _count(db, Run, Run.status == status.value, ~superseded.exists())


def _count(db: Reader, model: Any, *conditions: Any) -> int:
    return int(db.scalar(select(func.count()).select_from(model).where(*conditions)))
