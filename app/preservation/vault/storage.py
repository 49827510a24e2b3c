"""The vault's storage. It needs settings only, so the vault can be read without the database."""

import errno
import hashlib
import math
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from filelock import FileLock, Timeout

from app.errors import Conflict, DomainError, TooLarge, Unavailable
from app.preservation.vault.records import Record
from app.preservation.vault.stored import OnDamage, StoredVersion
from app.repository import damage
from app.settings import Settings
from app.store.blobs import reporting_full_disk
from app.store.hub import Hub, per_hub
from connectors.bags import unpack
from connectors.errors import ConnectorError
from connectors.ocfl import Busy, Damaged, Inventory, StorageRoot, open_storage
from connectors.ocfl.inventory import SIDECAR
from connectors.ocfl.layout import object_path
from connectors.ocfl.local import LocalStorage
from connectors.ocfl.storage import read_if_present

_URN = "urn:uuid:"
_OUTAGE_SECONDS = 30


class Replica:
    """A further copy of the vault and of the files of all collections."""

    def __init__(self, number: int, location: str) -> None:
        self.name = "replica" if number == 1 else f"replica {number}"
        self.location = location
        # What the database knows it by, so that it may change its place in the list.
        self.key = hashlib.sha256(location.encode()).hexdigest()[:32]
        self.root, self.blobs = StorageRoot(open_storage(f"{location}/vault")), open_storage(f"{location}/blobs")
        self._outage, self._asked_at = "", -math.inf

    def outage(self) -> str:
        """Tell why the replica cannot be used now, if so. An outage is remembered: S3 takes long to give up."""
        if not self._outage or time.monotonic() - self._asked_at > _OUTAGE_SECONDS:
            try:
                self.root.initialise()
                self._outage = ""
            except (OSError, ConnectorError) as error:
                self._outage, self._asked_at = str(error), time.monotonic()
        return self._outage


class Shelves:
    def __init__(self, settings: Settings, on_damage: OnDamage | None = None) -> None:
        self._on_damage = on_damage
        self.root = StorageRoot(storage := open_storage(settings.vault_url or str(settings.data / "vault")))
        self.replicas = [Replica(number, each) for number, each in enumerate(settings.replica_locations, 1)]
        work = storage.work if isinstance(storage, LocalStorage) else settings.data / "vault-work"
        self._scratch = work / "scratch"
        # The files of unfinished deposits must be within reach of every process that shares the vault.
        local = isinstance(storage, LocalStorage)
        self.drafts = LocalStorage(work) if local else storage
        self.drafts_prefix = "drafts" if local else "extensions/fairhaven-drafts"
        self._last: tuple[tuple[str, bytes | None], StoredVersion] | None = None

    def reachable_replicas(self) -> list[Replica]:
        return [each for each in self.replicas if not each.outage()]

    def object_ids(self, *, with_replica: bool = False) -> Iterator[str]:
        for root in (self.root, *(each.root for each in (self.reachable_replicas() if with_replica else ()))):
            yield from (each.removeprefix(_URN) for each in root.object_ids() if each.startswith(_URN))

    def newest(self, object_id: str) -> StoredVersion | None:
        """The last one read is kept, checked against its sidecar: a large object's inventory takes long to read."""
        mark, last = self._mark(ocfl_id(object_id)), self._last
        if last and mark[1] and last[0] == mark:
            return last[1]
        last = self._last = None
        if not (inventory := self.root.inventory(ocfl_id(object_id))):
            return None
        self._last = mark, (version := self.version(inventory, inventory.number))
        return version

    def just_committed(self, inventory: Inventory, record: Record) -> StoredVersion:
        """Call it before the object's lock is let go."""
        self._last = (
            self._mark(inventory.id),
            (version := StoredVersion(self.root, inventory, inventory.number, record, on_damage=self._on_damage)),
        )
        return version

    def version(self, inventory: Inventory, number: int) -> StoredVersion:
        return StoredVersion(self.root, inventory, number, on_damage=self._on_damage)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder on the vault's file system. Its lock tells `sweep` that it is still in use."""
        self._scratch.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = self._scratch / uuid4().hex
        with FileLock(folder.with_suffix(".lock")):
            try:
                folder.mkdir()
                yield folder
            finally:
                _remove(folder)

    def sweep(self) -> None:
        """Remove what processes that were killed have left behind."""
        for folder in (each for each in self._scratch.glob("*") if each.is_dir()):
            with suppress(Timeout), FileLock(folder.with_suffix(".lock"), timeout=0):
                _remove(folder)

    def _mark(self, urn: str) -> tuple[str, bytes | None]:
        return urn, read_if_present(self.root.storage, f"{object_path(urn)}/{SIDECAR}")


@per_hub
def shelves(hub: Hub) -> Shelves:
    """Return the hub's vault and its replicas."""

    def report(urn: str, problem: str, path: str) -> None:
        damage.report(hub, damage.OBJECT, urn.removeprefix(_URN), problem, path)

    return Shelves(hub.settings, report)


def ocfl_id(object_id: str) -> str:
    return _URN + object_id


@contextmanager
def storage_errors() -> Iterator[None]:
    """Turn the failures of the vault's storage into errors that a user can act on."""
    try:
        with reporting_full_disk():
            yield
    except unpack.TooLarge as error:
        raise TooLarge(str(error)) from error
    except Busy as error:
        raise Unavailable(f"{error} Try again later.") from error
    except Damaged as error:
        raise Conflict(f"{error} Ask an administrator to run a fixity audit.") from error
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise DomainError(f"The vault's storage cannot hold a path as long as {error.filename}.") from error
        raise Unavailable(f"The vault's storage failed: {error.strerror}. Try again later.") from error


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.with_suffix(".lock").unlink(missing_ok=True)
