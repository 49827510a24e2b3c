"""Turning changed records into changes of an index. Public datasets that share a DOI are one work, and one document."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple, Protocol

from sqlalchemy import ColumnElement, bindparam, null, select
from tantivy import Searcher

from app.catalog import versions
from app.catalog.record import Layer, Origin, Record
from app.catalog.records import LIVE, table
from app.search import documents, schema, texts
from app.search.documents import Member
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader
from connectors.batching import batches

# Further records with the same DOI are results of their own. So many are not copies of one dataset.
MAX_TWINS = 100
_NEWER = ("IsPreviousVersionOf", "IsObsoletedBy")
_LISTED = table.c.public & (table.c.layer == Layer.DATASET.value)
# A source's document is most of a row, and is not searched.
_ROWS = select(*(null() if name == "source" else table.c[name] for name in Record._fields))


class Scope(NamedTuple):
    """Which records an index holds."""

    name: str
    by_ids: Prepared
    # The numbers and ids of those after a number.
    after: Prepared


def _scope(name: str, holds: ColumnElement[bool]) -> Scope:
    later = select(table.c.number, table.c.id).where(table.c.number > bindparam("number"), holds)
    after = later.order_by(table.c.number).limit(bindparam("limit"))
    return Scope(name, Prepared(_ROWS.where(among(table.c.id, "ids"), holds)), Prepared(after))


# The public search reads only the first, so it can neither show, count nor suggest anything else.
DATASETS = _scope("datasets", _LISTED)
OTHERS = _scope("others", LIVE & ~_LISTED)


class Sink(Protocol):
    def add(self, document: documents.Document) -> None: ...

    def delete(self, key: str) -> None: ...


class _Indexed(NamedTuple):
    record_ids: list[str]
    digests: list[int]


class Changes:
    """What one commit changes in an index."""

    def __init__(self, scope: Scope, writer: Sink, committed: Searcher) -> None:
        self._scope, self._writer, self._committed = scope, writer, committed
        self.placed: set[str] = set()
        # What the committed index does not show yet: the records of each work, and the works that name it as newer.
        self._members: dict[str, list[str]] = {}
        self._predecessors: dict[str, set[str]] = defaultdict(set)

    def place(self, db: Reader, record_ids: Iterable[str], *, are_new: bool = False) -> None:
        """Index these records as they now are, or take them out. `are_new` promises that none is in the index.

        A record that was placed before is passed over, so a caller who repeats one must keep to one snapshot.
        """
        changed = set(record_ids) - self.placed
        self.placed |= changed
        stored = self._stored(db, changed)
        holding = self._find("record", () if are_new else changed)
        # A new release or address redates every record, and changes nothing that is searched.
        digests = {each for work in holding.values() for each in work.digests}
        changed -= {each.id for each in stored if digests and _digest(each) in digests}
        holding = {key: work for key, work in holding.items() if not changed.isdisjoint(work.record_ids)}
        loaded = {each.id: documents.member(db.hub, each) for each in stored if each.id in changed}
        wanted = {record_id: self._key(each) for record_id, each in loaded.items()}
        keys = [key for key in wanted.values() if not key.startswith("id:")]
        works = self._current(self._find("key", keys) | holding, keys)
        stale = set(works)
        works = {key: [each for each in ids if each not in changed] for key, ids in works.items()}
        for record_id in sorted(loaded, key=lambda each: loaded[each].record.number):
            key = wanted[record_id]
            works.setdefault(key if len(works.get(key, ())) < MAX_TWINS else f"id:{record_id}", []).append(record_id)
        if self._scope is DATASETS:
            # These are superseded for as long as one of those is there.
            uncommitted = [each for key in works for each in self._predecessors.get(key, ())]
            older = self._current(self._find("successor", works), uncommitted)
            stale |= older.keys()
            works = older | works
        self._members |= works
        others = self._stored(db, {each for ids in works.values() for each in ids} - loaded.keys())
        loaded |= {each.id: documents.member(db.hub, each) for each in others}
        file_names = texts.file_names(db, [each.record for each in loaded.values()])
        for key, ids in works.items():
            if key in stale:
                self._writer.delete(key)
            if members := sorted((loaded[each] for each in ids if each in loaded), key=lambda each: each.record.number):
                self._add(db, key, members, file_names)

    def _stored(self, db: Reader, record_ids: Collection[str]) -> list[Record]:
        return list(map(Record._make, self._scope.by_ids.all(db, ids=list(record_ids)))) if record_ids else []

    def _key(self, member: Member) -> str:
        doi = member.dataset.doi if self._scope is DATASETS else None
        return _doi_key(doi) if doi else f"id:{member.record.id}"

    def _current(self, found: dict[str, _Indexed], keys: Iterable[str]) -> dict[str, list[str]]:
        """The records of the works that were found, and of uncommitted works with these keys, as they now stand."""
        committed = {key: work.record_ids for key, work in found.items()}
        return committed | {key: self._members[key] for key in (*keys, *found) if key in self._members}

    def _find(self, field: str, values: Collection[str]) -> dict[str, _Indexed]:
        found = {}
        for batch in batches(values, 5000) if self._committed.num_docs else ():
            query = schema.one_of(field, batch)
            hits = self._committed.search(query, len(batch))
            if (count := hits.count) > len(batch):  # type: ignore[attr-defined]
                hits = self._committed.search(query, count)
            for _, address in hits.hits:
                stored = self._committed.doc(address)
                found[stored["key"][0]] = _Indexed(stored["record"], stored["digest"])
        return found

    def _add(self, db: Reader, key: str, members: list[Member], file_names: dict[str, list[str]]) -> None:
        document = documents.build(db.hub, members, file_names)
        document["key"] = key
        # Never taken to be unchanged: our own records, which are also found by what lies outside their rows, and one
        # that has another DOI by now and is still to be moved.
        in_place = (each.record for each in members if each.record.source_key and self._key(each) == key)
        document["digest"] = list(map(_digest, in_place))
        if self._scope is DATASETS and self._is_superseded(db, key, members, document):
            document["mark"].append("superseded")
        if self._scope is OTHERS:
            record = members[0].record
            document["mark"] += ["public"] * record.public + [f"own {record.layer}"] * (not record.source_key)
        self._writer.add(document)

    def _is_superseded(self, db: Reader, key: str, members: list[Member], document: documents.Document) -> bool:
        """A later version of ours is public, or the work itself names a newer one that can be found here."""
        if own := [each.record for each in members if each.record.origin == Origin.PUBLICATION]:
            return all(versions.public_neighbours(db, each)[1] for each in own)
        named = [each for _, dataset in members for each in dataset.all_related if each.relation in _NEWER]
        if not named:
            return False
        newer = {_doi_key(each.identifier.value) for each in named if each.identifier.scheme == "DOI"} - {key}
        for each in newer:
            document["successor"].append(each)
            self._predecessors[each].add(key)
        return any(self._members[each] if each in self._members else self._find("key", [each]) for each in newer)


def _digest(record: Record) -> int:
    said = f"{record.id} {record.catalog_id} {record.public} {record.description}"
    return int.from_bytes(hashlib.sha256(said.encode()).digest()[:8], signed=True)


def _doi_key(doi: str) -> str:
    return f"doi:{doi.lower()[:2000]}"
