"""Storing what a harvester found, a page at a time. Each source has a catalog; a private source's is a draft."""

import secrets
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import bindparam, select

from app.catalog import cascade, records, saving
from app.catalog.record import Layer, Origin, Record, State
from app.catalog.records import LIVE, RECORDS, table
from app.store import jobs
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction
from connectors.batching import batches
from connectors.dataset import Dataset

_NAMED = table.c.catalog_id == bindparam("catalog_id"), among(table.c.source_key, "keys")
_BY_KEYS = Prepared(RECORDS.where(*_NAMED))
_HASHES = Prepared(select(table.c.source_key, table.c.source_hash).where(*_NAMED, LIVE))


class Harvested(NamedTuple):
    key: str
    dataset: Dataset
    source: str | None = None
    source_format: str | None = None
    source_hash: str | None = None
    provenance: str | None = None


class Saved(NamedTuple):
    added: int
    updated: int
    unchanged: int
    written: list[Record]


def put_catalog(tx: Transaction, catalog_id: str, description: Dataset, *, private: bool) -> Record:
    """Make or change a source's catalog. Its title and landing page credit the source on each of its records."""
    state = State.DRAFT if private else State.PUBLISHED
    if catalog := records.get(tx, catalog_id):
        return saving.change(tx, catalog, dataset=description, state=state.value)
    root = records.root(tx)
    return saving.create(tx, Layer.CATALOG, root, description, origin=Origin.HARVESTED, state=state, id=catalog_id)


def describe_origins(tx: Transaction, catalog_id: str, statements: str | None, fingerprint: str | None) -> None:
    """Store what the catalogs at a source say of themselves, as N-Triples."""
    if catalog := records.get(tx, catalog_id):
        saving.change(tx, catalog, source=statements, source_hash=fingerprint)


def drop_catalog(tx: Transaction, catalog_id: str) -> None:
    """Remove a source's catalog.

    Its records leave the public at once. Those of a large one are erased in the background.
    """
    if not (catalog := records.get(tx, catalog_id)):
        return
    if len(cascade.unerased(tx, catalog_id)) <= cascade.BATCH:
        saving.remove(tx, catalog)
    else:
        saving.change(tx, catalog, state=State.DRAFT.value)
        jobs.enqueue(tx, cascade.EraseCatalog(catalog_id))


def hashes(db: Reader, catalog_id: str, keys: Iterable[str]) -> dict[str, str | None]:
    """The source hashes of the live records among `keys`, so that an unchanged one need not even be mapped."""
    return dict(_HASHES.all(db, catalog_id=catalog_id, keys=list(keys)))


def save(tx: Transaction, catalog_id: str, page: Sequence[Harvested]) -> Saved:
    """Add or replace by key. A record with the same hash and description keeps its datestamp.

    One that was taken down stays away, and counts as unchanged.
    """
    newest = {item.key: item for item in page}
    stored = {each.source_key: each for each in _by_keys(tx, catalog_id, newest)}
    changes: list[saving.Change] = []
    datasets, unused_ids = [], iter(_ascending_ids(tx.now, len(newest) - len(stored)))
    blank = saving.blank(tx, Layer.DATASET, Origin.HARVESTED)
    for key, item in newest.items():
        old, description = stored.get(key), item.dataset.to_json()
        wanted = State.PUBLISHED, item.source_hash, description, item.source
        if old and (old.withdrawal_reason or (old.state, old.source_hash, old.description, old.source) == wanted):
            continue
        new = (old or blank)._replace(
            id=old.id if old else next(unused_ids),
            state=State.PUBLISHED.value,
            description=description,
            source_key=key,
            source=item.source,
            source_format=item.source_format,
            source_hash=item.source_hash,
            provenance=item.provenance,
        )
        changes.append((old, new))
        datasets.append(item.dataset)
    catalog = records.get(tx, catalog_id)
    portions = zip(batches(changes), batches(datasets), strict=True)
    written = [each for batch, described in portions for each in saving.write(tx, catalog, batch, described)]
    added = sum(old is None or old.state == State.WITHDRAWN for old, _ in changes)
    return Saved(added, len(changes) - added, len(page) - len(changes), written)


def delete(tx: Transaction, catalog_id: str, keys: Iterable[str]) -> int:
    """Remove the records that the source no longer has, and say how many there were."""
    count = 0
    for batch in batches(keys):
        doomed = [each for each in _by_keys(tx, catalog_id, batch) if each.state != State.WITHDRAWN]
        saving.remove_siblings(tx, records.get(tx, catalog_id), doomed)
        count += len(doomed)
    return count


def take_down(tx: Transaction, record: Record, reason: str) -> None:
    """Erase a record for good. Its row stays even if it was never public, since the reason there keeps it away."""
    erased: dict[str, Any] = {"source": None, "source_hash": None, "provenance": None, "cited_as": ""}
    saving.change(tx, record, dataset=Dataset(), state=State.WITHDRAWN.value, withdrawal_reason=reason, **erased)


def _ascending_ids(now: datetime, count: int) -> list[str]:
    """UUIDs of version 7. Wholly random ones would make each commit rewrite pages all over the index of ids."""
    time, ids = f"{int(now.timestamp() * 1000):012x}", []
    noise = secrets.token_hex(10 * count)
    for each in (noise[at : at + 20] for at in range(0, len(noise), 20)):
        ids.append(f"{time[:8]}-{time[8:]}-7{each[:3]}-{'89ab'[int(each[3], 16) % 4]}{each[4:7]}-{each[8:]}")
    return sorted(ids)


def _by_keys(db: Reader, catalog_id: str, keys: Iterable[str]) -> list[Record]:
    return list(map(Record._make, _BY_KEYS.all(db, catalog_id=catalog_id, keys=list(keys))))
