"""A backup on disk. `backup.json` is written last and says what counts, so an unfinished run changes nothing."""

from datetime import datetime
from functools import cached_property
from pathlib import Path

import msgspec

from app.errors import DomainError
from app.preservation.vault.storage import Shelves
from app.settings import Settings
from app.store.blob_location import blobs_in
from app.store.blobs import BlobStore, write_whole
from app.store.log.files import LogFolder, Position

FORMAT = 1


class Manifest(msgspec.Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    # The same for all backups of one hub, wherever it has moved.
    hub: str
    release: str
    schema: str
    taken_at: datetime
    # Of SQLite: the commit that the log leads to.
    position: Position | None = None
    # Of PostgreSQL: the file that pg_dump wrote.
    dump: str | None = None


class BackupFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.log = LogFolder(self.path / "log")
        self.lock_file = self.path / "backup.lock"
        self._manifest = self.path / "backup.json"

    @cached_property
    def blobs(self) -> BlobStore:
        return blobs_in(self.path / "blobs")

    @cached_property
    def vault(self) -> Shelves:
        return Shelves(Settings.model_construct(data=self.path))

    def manifest(self) -> Manifest | None:
        """None if no run has finished here."""
        try:
            found = msgspec.json.decode(self._manifest.read_bytes(), type=Manifest)
        except FileNotFoundError:
            return None
        except msgspec.DecodeError as error:
            raise DomainError(f"{self._manifest} cannot be read: {error}") from error
        if found.format > FORMAT:
            raise DomainError(f"This backup was made by Fairhaven {found.release}. Upgrade to use it.")
        return found

    def commit(self, manifest: Manifest) -> None:
        write_whole(self._manifest, [msgspec.json.format(msgspec.json.encode(manifest)), b"\n"])
