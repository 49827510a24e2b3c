"""Turning changed records into changes of an index. Public datasets that share a DOI are one work, and one document."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple, Protocol

from sqlalchemy import ColumnElement
from tantivy import Searcher

from app.catalog import records, versions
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
_ROWS = records.RECORDS.with_only_columns(*(table.c[name] for name in Record._fields if name != "source"))
_FIELDS = Record._fields.index("source")


class Scope(NamedTuple):
    """Which records an index holds."""

    name: str
    holds: ColumnElement[bool]
    by_ids: Prepared


def _scope(name: str, holds: ColumnElement[bool]) -> Scope:
    return Scope(name, holds, Prepared(_ROWS.where(among(table.c.id, "ids"), holds)))


# The public search reads only the first, so it can neither show, count nor suggest anything else.
DATASETS = _scope("datasets", _LISTED)
OTHERS = _scope("others", LIVE & ~_LISTED)


class Sink(Protocol):
    def add(self, document: documents.Document) -> None: ...

    def delete(self, key: str) -> None: ...


class Changes:
    """What one commit changes in an index. All of it is read from one snapshot of the database."""

    def __init__(self, db: Reader, scope: Scope, writer: Sink, committed: Searcher) -> None:
        self._db, self._scope, self._writer, self._committed = db, scope, writer, committed
        self.placed: set[str] = set()
        # What the committed index does not show yet: the records of each work, and the works that name it as newer.
        self._members: dict[str, list[str]] = {}
        self._predecessors: dict[str, set[str]] = defaultdict(set)

    def place(self, record_ids: Iterable[str], *, are_new: bool = False) -> None:
        """Index these records as they now are, or take them out. `are_new` promises that none is in the index."""
        changed = set(record_ids) - self.placed
        self.placed |= changed
        loaded = self._load(changed)
        wanted = {record_id: self._key(each) for record_id, each in loaded.items()}
        works = self._indexed(set(wanted.values()), () if are_new else changed)
        stale = set(works)
        works = {key: [each for each in ids if each not in changed] for key, ids in works.items()}
        for record_id in sorted(loaded, key=lambda each: loaded[each].record.number):
            key = wanted[record_id]
            works.setdefault(key if len(works.get(key, ())) < MAX_TWINS else f"id:{record_id}", []).append(record_id)
        if self._scope is DATASETS:
            outdated = self._predecessors_of(works)
            stale |= outdated.keys()
            works = outdated | works
        self._members |= works
        loaded |= self._load({each for ids in works.values() for each in ids} - loaded.keys())
        file_names = texts.file_names(self._db, [each.record for each in loaded.values()])
        for key, ids in works.items():
            if key in stale:
                self._writer.delete(key)
            if members := sorted((loaded[each] for each in ids if each in loaded), key=lambda each: each.record.number):
                self._add(key, members, file_names)

    def _load(self, record_ids: Collection[str]) -> dict[str, Member]:
        rows = self._scope.by_ids.all(self._db, ids=list(record_ids)) if record_ids else ()
        found = (Record._make((*row[:_FIELDS], None, *row[_FIELDS:])) for row in rows)
        return {each.id: documents.member(self._db.hub, each) for each in found}

    def _key(self, member: Member) -> str:
        doi = member.dataset.doi if self._scope is DATASETS else None
        return _doi_key(doi) if doi else f"id:{member.record.id}"

    def _indexed(self, keys: Collection[str], record_ids: Collection[str]) -> dict[str, list[str]]:
        """The works that have one of the keys, or hold one of the records, with their records."""
        found = self._find("key", [key for key in keys if not key.startswith("id:")]) | self._find("record", record_ids)
        return found | {key: self._members[key] for key in (*keys, *found) if key in self._members}

    def _predecessors_of(self, keys: Collection[str]) -> dict[str, list[str]]:
        """The works that are superseded for as long as one of these is there."""
        found = self._find("successor", keys)
        uncommitted = (each for key in keys for each in self._predecessors.get(key, ()))
        return found | {key: self._members[key] for key in (*uncommitted, *found) if key in self._members}

    def _find(self, field: str, values: Collection[str]) -> dict[str, list[str]]:
        found = {}
        for batch in batches(values, 5000) if self._committed.num_docs else ():
            query = schema.one_of(field, batch)
            hits = self._committed.search(query, len(batch))
            if (count := hits.count) > len(batch):  # type: ignore[attr-defined]
                hits = self._committed.search(query, count)
            for _, address in hits.hits:
                stored = self._committed.doc(address)
                found[stored["key"][0]] = stored["record"]
        return found

    def _add(self, key: str, members: list[Member], file_names: dict[str, list[str]]) -> None:
        document = documents.build(self._db.hub, members, file_names)
        document["key"] = key
        if self._scope is DATASETS and self._is_superseded(key, members, document):
            document["mark"].append("superseded")
        if self._scope is OTHERS:
            record = members[0].record
            document["mark"] += ["public"] * record.public + [f"own {record.layer}"] * (not record.source_key)
        self._writer.add(document)

    def _is_superseded(self, key: str, members: list[Member], document: documents.Document) -> bool:
        """A later version of ours is public, or the work itself names a newer one that can be found here."""
        if own := [each.record for each in members if each.record.origin == Origin.PUBLICATION]:
            return all(versions.public_neighbours(self._db, each)[1] for each in own)
        named = (each for _, dataset in members for each in dataset.related if each.relation in _NEWER)
        newer = {_doi_key(each.identifier.value) for each in named if each.identifier.scheme == "DOI"} - {key}
        for each in newer:
            document["successor"].append(each)
            self._predecessors[each].add(key)
        return any(self._members[each] if each in self._members else self._find("key", [each]) for each in newer)


def _doi_key(doi: str) -> str:
    return f"doi:{doi.lower()[:2000]}"
