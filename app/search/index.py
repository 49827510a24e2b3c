"""Keeping the search tables in step with the records, in the same transaction."""

import hashlib
from collections.abc import Sequence

from sqlalchemy import delete, func, select

from app.catalog import records
from app.catalog.record import ROOT_ID, Layer, Origin, Record, RecordsHidden, RecordsWritten, State
from app.catalog.tables import SearchEntry, SearchFacet
from app.search import facets, fulltext
from app.store import jobs
from app.store.bulk import insert_rows
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Transaction
from connectors.dataset import Dataset

VERSION = 1
_PER_STEP = 500
entries, facet_values = table_of(SearchEntry), table_of(SearchFacet)
_TWINS = Prepared(select(entries.c.doi_hash, entries.c.work).where(among(entries.c.doi_hash, "hashes")))
_LAST_WORK = Prepared(select(func.coalesce(func.max(entries.c.work), 0)))


def on_written(tx: Transaction, event: RecordsWritten) -> None:
    update(tx, event.changes, event.datasets)


def on_hidden(tx: Transaction, event: RecordsHidden) -> None:
    held = select(records.table.c.number).where(records.table.c.catalog_id == event.catalog_id)
    for listing in (entries, facet_values):
        tx.execute(delete(listing).where(listing.c.number.in_(held)))


def rebuild(hub: Hub) -> None:
    """Index all records anew, stretch by stretch, so that searches stay right meanwhile."""
    number, after = records.table.c.number, 0
    while not hub.stopping.wait(0.005):
        with hub.write(None) as tx:
            batch = records.fetch(tx, records.RECORDS.where(number > after).order_by(number).limit(_PER_STEP))
            last = batch[-1].number if batch else 2**62
            for listing in (entries, facet_values):
                tx.execute(delete(listing).where(listing.c.number > after, listing.c.number <= last))
            fulltext.remove_between(tx, after, last)
            update(tx, [(None, each) for each in batch], [each.dataset for each in batch])
            # Remembered counts hang on the root's revision.
            root = records.table.update().where(records.table.c.id == ROOT_ID)
            tx.execute(root.values(revision=records.table.c.revision + 1))
        if not batch:
            return
        after = last
    raise jobs.Later


def update(tx: Transaction, changes: Sequence[tuple[Record | None, Record]], datasets: Sequence[Dataset]) -> None:
    """Index changed records. `datasets` are their new descriptions."""
    unlist(tx, [old.number for old, _ in changes if old and old.public])
    reworded = [
        (old, new, said) for (old, new), said in zip(changes, datasets, strict=True) if _text(old) != _text(new)
    ]
    if outdated := [old.number for old, _, _ in reworded if old]:
        fulltext.remove(tx, outdated)
    fulltext.add(tx, [(new.number, *_text_of(said)) for _, new, said in reworded if _text(new)])
    described = zip((new for _, new in changes), datasets, strict=True)
    if listed := [(record, said) for record, said in described if record.public and record.layer == Layer.DATASET]:
        _add_public(tx, listed)


def unlist(tx: Transaction, numbers: Sequence[int]) -> None:
    for stale in (entries, facet_values) if numbers else ():
        tx.execute(delete(stale).where(among(stale.c.number, "numbers")), {"numbers": numbers})


def _text(record: Record | None) -> str | None:
    return record.description if record and record.state != State.WITHDRAWN else None


def _add_public(tx: Transaction, datasets: list[tuple[Record, Dataset]]) -> None:
    entry_rows, facet_rows = [], []
    hashes = [_doi_hash(dataset) for _, dataset in datasets]
    for (record, dataset), doi_hash, work in zip(datasets, hashes, _works(tx, hashes), strict=True):
        number, harvested = record.number, record.origin == Origin.HARVESTED
        entry_rows.append((number, work, doi_hash, harvested, facets.issued(record, dataset), record.sort_title))
        facet_rows += [(number, facet, value, work) for facet, value in sorted(facets.values(record, dataset))]
    insert_rows(tx, entries, ("number", "work", "doi_hash", "harvested", "issued", "sort_title"), entry_rows)
    insert_rows(tx, facet_values, ("number", "facet", "value", "work"), facet_rows)


def _works(tx: Transaction, doi_hashes: list[int | None]) -> list[int]:
    """For each, the work that has that DOI already, or else a new one."""
    known: dict[int, int] = dict(_TWINS.all(tx, hashes=list(filter(None, doi_hashes))))
    unused = enumerate(doi_hashes, start=_LAST_WORK.all(tx)[0][0] + 1)
    return [known.setdefault(doi_hash, work) if doi_hash else work for work, doi_hash in unused]


def _doi_hash(dataset: Dataset) -> int | None:
    """DOIs that differ only at the end, as a source's mostly do, get near numbers and so share pages of the index."""
    if not (doi := (dataset.doi or "").lower().encode()):
        return None
    stem = hashlib.blake2b(doi[:-3], digest_size=8).digest()
    return (int.from_bytes(stem) + int.from_bytes(doi[-3:])) % 2**63


def _text_of(dataset: Dataset) -> tuple[str, str]:
    agents = [*dataset.creators, *dataset.contributors]
    other = [
        *[each.text for each in dataset.keywords + dataset.disciplines],
        *[each.value for each in dataset.identifiers + dataset.alternate_identifiers],
        *[each.name for each in agents],
        *[each.orcid for each in agents],
        *[affiliation.name for each in agents for affiliation in each.affiliations],
        *[each.name for each in dataset.instruments],
        *[each.name for each in dataset.places],
        *[part for each in dataset.funding for part in (each.funder, each.award_number, each.award_title)],
        dataset.publisher.name if dataset.publisher else None,
        dataset.resource_type,
        *[each.text for each in dataset.descriptions],
    ]
    return "\n".join([each.text for each in dataset.titles]), "\n".join(filter(None, other))
