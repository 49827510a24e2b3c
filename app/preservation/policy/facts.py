"""What this hub really does, read from its settings and its records. It is all fit for the public."""

from dataclasses import dataclass

from sqlalchemy import func
from sqlmodel import col, select

from app.preservation import archives, peers
from app.preservation.tables import Policy
from app.preservation.vault import formats, replica_status
from app.preservation.vault.storage import shelves
from app.preservation.vault.tables import FixityAudit
from app.repository.tables import FixityFinding
from app.store.transaction import Reader


@dataclass(frozen=True)
class Facts:
    uses_vault: bool  # for all of the hub's own datasets that are archived
    other_archives: int
    automatic_catalogs: int
    replicas: int
    current_replicas: int  # that are known to hold every archived version
    media: int  # the kinds of storage among vault and replicas: disk, S3 or both
    scans: bool
    unscanned_above: int | None
    audit_schedule: str | None
    last_audit: FixityAudit | None  # that has ended
    damaged: int
    preferred_formats: list[str]
    objects_unidentified: int


def gather(db: Reader) -> Facts:
    settings, replicas = db.hub.settings, shelves(db.hub).replicas
    rules = peers.rules_of(db.hub, peers.get(db, peers.SELF))
    destinations = [rules.archives, *(route.archives for route in rules.routes)]
    ended = select(FixityAudit).where(col(FixityAudit.finished_at).is_not(None)).order_by(col(FixityAudit.id).desc())
    return Facts(
        uses_vault=all(archives.VAULT in each for each in destinations),
        other_archives=len({archive for each in destinations for archive in each} - {archives.VAULT}),
        automatic_catalogs=db.scalar(select(func.count()).select_from(Policy)),
        replicas=len(replicas),
        current_replicas=sum(replica_status.holds_all_versions(db, each) for each in replicas),
        media=len({each.startswith("s3:") for each in (settings.vault_url or "", *settings.replica_locations)}),
        scans=bool(settings.clamd_url),
        unscanned_above=settings.clamd_max_bytes,
        audit_schedule=None if settings.fixity_schedule == "never" else settings.fixity_schedule,
        last_audit=db.first(ended),
        damaged=db.scalar(select(func.count()).where(col(FixityFinding.repaired_at).is_(None))),
        preferred_formats=settings.preferred_formats,
        objects_unidentified=formats.count_waiting(db),
    )
