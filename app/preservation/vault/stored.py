"""One version of an object, read as the bag that it holds. Every byte is checked against the inventory."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from itertools import chain
from typing import IO

import msgspec

from app.preservation.vault.records import FORMATS_PATH, RECORD_PATH, Formats, Record
from connectors.bags import tagfiles
from connectors.bags.description import dataset_files, read_bag_info
from connectors.bags.sources import ChunkReader, Source
from connectors.bags.zips import Member, zip_chunks
from connectors.ocfl import Damaged, Inventory, StorageRoot

# Takes the OCFL id, the problem, and the path within the object.
OnDamage = Callable[[str, str, str], None]


class StoredVersion(Source):
    has_payload_folder = True

    def __init__(
        self,
        root: StorageRoot,
        inventory: Inventory,
        number: int,
        record: Record | None = None,
        *,
        on_damage: OnDamage | None = None,
    ) -> None:
        self._root, self.inventory, self.number, self._on_damage = root, inventory, number, on_damage
        self.state = inventory.state(number)
        version = inventory.versions[f"v{number}"]
        self.created_at, self.message = datetime.fromisoformat(version.created), version.message
        try:
            self.record = record or msgspec.json.decode(b"".join(self.chunks(RECORD_PATH)), type=Record)
        except (KeyError, msgspec.DecodeError) as error:
            raise Damaged(f"Version {number} of {inventory.id} has no readable {RECORD_PATH}.") from error
        self.sizes, self.empty_folders = self.record.sizes, self.record.empty_folders

    def chunks(self, path: str) -> Iterator[bytes]:
        return self._read(self.state[path])

    def _read(self, digest: str) -> Iterator[bytes]:
        try:
            yield from self._root.read(self.inventory, digest)
        except Damaged as error:
            if self._on_damage:
                problem = "missing" if isinstance(error.__cause__, FileNotFoundError) else "corrupt"
                self._on_damage(self.inventory.id, problem, self.inventory.manifest[digest][0])
            raise

    @contextmanager
    def open(self, path: str) -> Iterator[IO[bytes]]:
        with io.BufferedReader(ChunkReader(self.chunks(path))) as file:
            yield file

    def zipped(self, top_folder: str) -> Iterator[bytes]:
        """The bag as it was deposited, zipped anew."""
        files = (Member(f"{top_folder}/{path}", self.chunks(path), size) for path, size in self.sizes.items())
        folders = (Member(f"{top_folder}/{path}/", (), 0) for path in dict.fromkeys(["data", *self.empty_folders]))
        return zip_chunks(chain(folders, files), at=self.created_at)

    def formats(self) -> Formats | None:
        """Read the formats of the payload. A version from before they were identified has none."""
        if FORMATS_PATH not in self.state:
            return None
        return msgspec.json.decode(b"".join(self.chunks(FORMATS_PATH)), type=Formats)

    @cached_property
    def info(self) -> tagfiles.BagInfo:
        return read_bag_info(self)

    @cached_property
    def dataset_files(self) -> dict[str, str]:
        return dataset_files(self, self.info)
