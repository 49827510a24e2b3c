"""One version of an object, read as the bag that it holds. Every byte is checked against the inventory."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from itertools import chain
from typing import IO, Any

import msgspec

from app.preservation.vault.records import RECORD_PATH, Record
from connectors.bags import tagfiles
from connectors.bags.description import dataset_files
from connectors.bags.sources import CHUNK, Source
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
        self.sizes = self.record.sizes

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
        with io.BufferedReader(_ChunkReader(self.chunks(path))) as file:
            yield file

    def zipped(self, top_folder: str) -> Iterator[bytes]:
        """The bag as it was deposited, zipped anew."""
        files = (Member(f"{top_folder}/{path}", self.chunks(path), size) for path, size in self.sizes.items())
        return zip_chunks(chain([Member(f"{top_folder}/data/", (), 0)], files), at=self.created_at)

    @cached_property
    def dataset_files(self) -> dict[str, str]:
        declaration = tagfiles.read_declaration(self.read("bagit.txt", limit=CHUNK))
        content = self.read(declaration.info_file, limit=4 * CHUNK) if declaration.info_file in self.sizes else b""
        return dataset_files(self, tagfiles.read_info(content, declaration))


class _ChunkReader(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size
