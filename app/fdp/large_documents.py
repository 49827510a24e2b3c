"""Documents that link more children than should be held in memory.

Their ids go to a temporary file, from one snapshot. The document is written with two stand-ins in their place, so the
text between the two shows how that syntax separates links. Sending it puts the ids back, a page at a time.
"""

import hashlib
import re
import secrets
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain, islice
from typing import IO, NamedTuple

from app.accounts.user import User
from app.catalog import browsing
from app.catalog.record import Layer, Record
from app.fdp.documents import Documents
from app.store.transaction import Reader
from connectors.batching import batches

MAX_IN_MEMORY = 10_000
_PAGE_BYTES = 64 * 1024
# What every syntax writes as it is.
_PLAIN_IDS = re.compile(rb"[A-Za-z0-9_.~\n-]*")


class _Children(NamedTuple):
    ids: IO[bytes]  # one on each line
    number: int
    size: int  # of the ids alone


class LargeDocuments(Documents):
    """Describes records as `Documents` does, but abridges long lists of children. `unabridged` makes up for that."""

    def __init__(self, db: Reader) -> None:
        super().__init__(db)
        self._abridged: dict[bytes, _Children] = {}
        self._digest = hashlib.blake2b(digest_size=8)
        self._files = ExitStack()
        # The answer to a HEAD or a conditional request is never read.
        weakref.finalize(self, self._files.close)

    @property
    def is_abridged(self) -> bool:
        return bool(self._abridged)

    def child_ids(self, visitor: User | None, record: Record, layer: str) -> list[str]:
        if layer == Layer.DISTRIBUTION:
            return super().child_ids(visitor, record, layer)
        found = browsing.each_stored_child_id(self.db, visitor, record, layer)
        if len(first := list(islice(found, MAX_IN_MEMORY + 1))) <= MAX_IN_MEMORY:
            return first
        ids, number = self._files.enter_context(tempfile.TemporaryFile(dir=self.hub.blobs.staging)), 0  # noqa: SIM115
        for batch in batches(chain(first, found), 5000):
            if not _PLAIN_IDS.fullmatch(lines := "\n".join([*batch, ""]).encode()):
                return super().child_ids(visitor, record, layer)
            ids.write(lines)
            self._digest.update(lines)
            number += len(batch)
        name = f"children{secrets.token_hex(16)}"
        self._abridged[name.encode()] = _Children(ids, number, ids.tell() - number)
        return [f"{name}1", f"{name}2"]

    def unabridged(self, body: bytes) -> "Streamed":
        """Turn the serialized form of what this has described into the whole document."""
        pair = re.compile(rb"(%b)1(.*?)(?:\1)2" % b"|".join(self._abridged), re.S)
        text, *rest = pair.split(body)
        parts = [(self._abridged[rest[at]], rest[at + 1], rest[at + 2]) for at in range(0, len(rest), 3)]
        size = len(text) + sum(
            each.size + (each.number - 1) * len(between) + len(after) for each, between, after in parts
        )
        self._digest.update(pair.sub(rb"\2", body))
        return Streamed(self._chunks(text, parts), size, self._digest.digest())

    def _chunks(self, start: bytes, parts: list[tuple[_Children, bytes, bytes]]) -> Iterator[bytes]:
        with self._files:
            yield start
            for children, between, after in parts:
                children.ids.seek(0)
                left = children.size + children.number - 1
                while left and (page := children.ids.read(min(left, _PAGE_BYTES))):
                    left -= len(page)
                    yield page.replace(b"\n", between)
                yield after


class Streamed(NamedTuple):
    chunks: Iterator[bytes]
    size: int
    # The same for the same document, and so fit for an entity tag.
    fingerprint: bytes
