"""Writing one directory of an index: filling it from the records, and catching up with the journal."""

from collections.abc import Callable, Iterator
from pathlib import Path

import msgspec

from app.catalog.record import RecordChanged
from app.errors import Unavailable
from app.search import folder, position, schema
from app.search.documents import Document
from app.search.position import Position
from app.search.works import Changes, Scope
from app.store import journal
from app.store.hub import Hub
from app.store.precedence import precedence
from app.store.transaction import Reader
from connectors.batching import batches
from connectors.memory import release_freed

BATCH = 250
# What is not committed yet is held in memory.
RECORDS_PER_COMMIT = 50_000
# For building a whole index, and for following changes, which may go on beside a harvest.
BUILD_HEAP_BYTES, _HEAP_BYTES = 128_000_000, 20_000_000


class Writer:
    """Its maker holds the directory's write lock."""

    def __init__(
        self, hub: Hub, scope: Scope, directory: Path, is_stopping: Callable[[], bool], heap_bytes: int = _HEAP_BYTES
    ) -> None:
        self._hub, self._scope, self.directory, self._is_stopping = hub, scope, directory, is_stopping
        # Opened anew, since an index notes at its opening which files are its own to remove.
        self._index = folder.open_index(directory)
        self._writer = self._index.writer(heap_bytes, 1)

    def fill(self) -> None:
        """Index every record, then what has changed meanwhile."""
        with self._hub.read() as db:
            begun = msgspec.structs.replace(position.now(db), revision=0)
        after, more = 0, True
        while more:
            changes = self._changes()
            while more and len(changes.placed) < RECORDS_PER_COMMIT:
                self._require_running()
                precedence(self._hub).give_way()
                # A snapshot for each batch, since one that stays open keeps SQLite from emptying its write-ahead log.
                with self._hub.read() as db:
                    rows = self._scope.after.all(db, number=after, limit=BATCH)
                    changes.place(db, (record_id for _, record_id in rows), are_new=True)
                after, more = rows[-1][0] if rows else after, len(rows) == BATCH
            self._commit(begun)
        with self._hub.read() as db:
            self.catch_up(db)

    def catch_up(self, db: Reader) -> None:
        """Bring the index to this snapshot, which must have been taken since the write lock was."""
        self._index.reload()
        reached = folder.View(self.directory, self._index.searcher()).position
        goal = position.now(db, reached.stamp)
        if goal == reached:
            return
        changes = self._changes()
        for batch in batches(changed_since(db, reached.sequence), BATCH):
            self._require_running()
            changes.place(db, batch)
            if len(changes.placed) >= RECORDS_PER_COMMIT:
                self._commit(msgspec.structs.replace(reached, revision=0))
                changes = self._changes()
        self._commit(goal)

    def add(self, document: Document) -> None:
        self._writer.add_json(msgspec.json.encode(document).decode())

    def delete(self, key: str) -> None:
        self._writer.delete_documents_by_term("key", key)

    def close(self, *, finish_merges: bool) -> None:
        """Drop what is not committed. Tantivy keeps its own lock until nothing refers to its writer."""
        try:
            if finish_merges:
                self._writer.wait_merging_threads()
        finally:
            del self._writer
            release_freed()

    def _changes(self) -> Changes:
        self._index.reload()
        return Changes(self._scope, self, self._index.searcher())

    def _commit(self, reached: Position) -> None:
        self._writer.delete_documents_by_query(schema.POSITION)
        self.add({"mark": "position", "position": msgspec.json.encode(reached).decode()})
        self._writer.commit()

    def _require_running(self) -> None:
        if self._is_stopping():
            raise Unavailable("The hub is stopping.")


def changed_since(db: Reader, sequence: int) -> Iterator[str]:
    """The ids of the records that later commits changed. A dataset is also found by its distributions' names."""
    while commits := journal.since(db, sequence, [RecordChanged], limit=200):
        for event in (each for commit in commits for each in commit.events):
            assert isinstance(event, RecordChanged)
            yield from event.record_ids
            yield from event.ancestor_ids
        sequence = commits[-1].sequence
