"""A new database beside another's blobs, after a loss or by a wrong setting. To its sweep they would all be unused."""

from app.repository.housekeeping import ReclaimStorage
from app.store import paused_jobs
from app.store.hub import Hub
from app.store.tables import Secret


def protect(hub: Hub) -> None:
    """Pause the sweep if a new database finds blobs that are not its own.

    It runs before the other features start: until the root secret is made, no process can have stored a blob for this
    database.
    """
    with hub.read() as db:
        if db.get(Secret, "root"):
            return
    hub.blobs.backend.require_usable()
    if any(hub.blobs.backend.scan()):
        with hub.write(None) as tx:
            if not tx.get(Secret, "root"):
                paused_jobs.place(tx, ReclaimStorage.__name__)
