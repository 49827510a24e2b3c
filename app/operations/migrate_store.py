"""Moving a stopped hub to PostgreSQL and S3. What it leaves is not changed, so there is always a way back."""

import logging
from dataclasses import dataclass

from app.errors import DomainError
from app.operations import contents, migrate_database, vault_copies
from app.operations.contents import Tally
from app.preservation.vault.storage import Shelves, shelves
from app.store.blob_location import open_blobs
from app.store.hub import Hub
from app.store.opening import prepare, require_filled

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Moved:
    rows: int
    contents: Tally


def move(hub: Hub, *, database_url: str | None, blob_url: str | None, vault_url: str | None) -> Moved:
    """Copy the hub to another database, blob store or vault.

    Every copy is read back and compared. The database goes last, and only if all else has arrived.
    """
    places = {"database_url": database_url, "blob_url": blob_url, "vault_url": vault_url}
    target = hub.settings.model_copy(update={name: url for name, url in places.items() if url})
    tally, rows = Tally(), 0
    database = hub.resources.enter_context(migrate_database.empty_target(hub, target)) if database_url else None
    with hub.database.alone():
        require_filled(hub.database)
        prepare(hub.database)
        if blob_url:
            log.info("Copying the blobs")
            (blobs := open_blobs(target)).backend.require_usable()
            failed = contents.copy_blobs(contents.referenced_now(hub), hub.blobs, blobs, tally, rehash=True)
            with hub.read() as db:
                tally.problems += (contents.describe(db, *each) for each in failed.items())
        if vault_url:
            log.info("Copying the vault")
            with hub.read() as db:
                archived = vault_copies.heads(db)
            vault_copies.copy_vault(shelves(hub), vault := Shelves(target), tally, archived, rehash=True)
            vault_copies.copy_drafts(shelves(hub), vault, tally)
        if tally.problems:
            advice = "The move stopped, and the hub is as it was. Repair or purge these, and run it again."
            raise DomainError("\n".join([advice, *tally.problems]))
        if database:
            log.info("Copying the database")
            rows = migrate_database.copy(hub, database)
    return Moved(rows, tally)
