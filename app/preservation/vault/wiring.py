from pathlib import Path

from sqlmodel import select

from app.errors import ConfigurationError, DomainError
from app.preservation.vault import deposits, fixity, formats, index, repairs, replica
from app.preservation.vault.storage import shelves
from app.preservation.vault.tables import VaultObject
from app.repository.events import DamageFound
from app.store import jobs, schedules
from app.store.hub import Hub
from app.store.jobs import PATIENTLY, JobKind
from connectors.errors import ConnectorError

_EVERY_FIVE_MINUTES = "*/5 * * * *"
# About three hours. After that the audit is reported as failed, and the next one starts afresh.
_FOR_HOURS = jobs.Retry(attempts=12, first_wait=10, longest_wait=1800)


def wire(hub: Hub) -> None:
    hub.jobs.register(JobKind(index.IndexVault, _index, at_once=1))
    hub.jobs.register(JobKind(replica.ReplicateObject, replica.replicate_object, PATIENTLY, at_once=1))
    hub.jobs.register(JobKind(replica.ReplicateBlobs, replica.replicate_blobs, at_once=1))
    hub.jobs.register(JobKind(fixity.StartFixityAudit, _start_audit))
    hub.jobs.register(JobKind(fixity.RunFixityAudit, fixity.run, _FOR_HOURS, give_up=fixity.finish, at_once=1))
    hub.jobs.register(JobKind(deposits.ExpireDrafts, deposits.expire_drafts, at_once=1))
    hub.jobs.register(JobKind(repairs.RepairDamage, repairs.run, _FOR_HOURS, at_once=1))
    hub.events.subscribe(DamageFound, repairs.enqueue)
    hub.jobs.register(JobKind(formats.ListFormats, formats.list_formats, at_once=1))
    hub.on_start.append(_prepare)


def _prepare(hub: Hub) -> None:
    settings = hub.settings
    _require_separate_replica(hub)
    try:
        storage = shelves(hub)
        storage.root.initialise()
        storage.sweep()
        holds_objects = any(storage.object_ids())
    except (OSError, ConnectorError) as error:
        raise ConfigurationError(
            f"The vault cannot be used. Check VAULT_URL, REPLICA_URL and REPLICA_URLS. {error}"
        ) from error
    with hub.write(None) as tx:
        try:
            cron = None if settings.fixity_schedule == "never" else settings.fixity_schedule
            schedules.put(tx, "fixity audit", cron, fixity.StartFixityAudit())
        except DomainError as error:
            raise ConfigurationError(f"FIXITY_SCHEDULE: {error}") from error
        schedules.put(tx, "blob replica", _EVERY_FIVE_MINUTES if storage.replicas else None, replica.ReplicateBlobs())
        if storage.replicas:
            jobs.enqueue(tx, replica.ReplicateBlobs(), once=True)
        schedules.put(tx, "vault drafts", "daily", deposits.ExpireDrafts())
        schedules.put(tx, "vault formats", "daily", formats.ListFormats())
        formats.enqueue_if_behind(tx)
        if holds_objects and not tx.first(select(VaultObject)):
            jobs.enqueue(tx, index.IndexVault(), once=True)


def _require_separate_replica(hub: Hub) -> None:
    def place(location: str) -> Path:
        return Path(location.removeprefix("file://")).resolve()

    settings = hub.settings
    originals = {
        place(given or str(settings.data / name))
        for name, given in (("vault", settings.vault_url), ("blobs", settings.blob_url))
    }
    for location in settings.replica_locations:
        copies = [place(f"{location}/{name}") for name in ("vault", "blobs")]
        if any(copy.is_relative_to(original) for copy in copies for original in originals):
            raise ConfigurationError(
                f"REPLICA_URL or REPLICA_URLS names {location}, where the vault, the blobs or another replica lie."
            )
        originals.update(copies)


def _index(hub: Hub, _: index.IndexVault) -> None:
    index.rebuild(hub)
    with hub.write(None) as tx:
        formats.enqueue_if_behind(tx)


def _start_audit(hub: Hub, _: fixity.StartFixityAudit) -> None:
    with hub.write(None) as tx:
        fixity.begin(tx)
