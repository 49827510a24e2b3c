"""Keeping the search tables in step with the records, in the same transaction."""

import hashlib
from collections.abc import Sequence

from sqlalchemy import delete, insert

from app.catalog.record import Layer, Origin, Record, State
from app.catalog.search import facets, fulltext
from app.catalog.tables import SearchEntry, SearchFacet
from app.store.columns import table_of
from app.store.transaction import Transaction
from connectors.dataset import Dataset

entries, facet_values = table_of(SearchEntry), table_of(SearchFacet)


def update(tx: Transaction, changes: Sequence[tuple[Record | None, Record]]) -> None:
    if outdated := [old.number for old, _ in changes if old]:
        fulltext.remove(tx, outdated)
        for stale in (entries, facet_values):
            tx.execute(delete(stale).where(stale.c.number.in_(outdated)))
    live = [(new, new.dataset) for _, new in changes if new.state != State.WITHDRAWN]
    fulltext.add(tx, [(record.number, *_text_of(dataset)) for record, dataset in live])
    _add_public(tx, [(record, dataset) for record, dataset in live if record.public and record.layer == Layer.DATASET])


def sort_title(dataset: Dataset) -> str:
    return facets.tidy((dataset.title or "").casefold())[:60]


def _add_public(tx: Transaction, datasets: list[tuple[Record, Dataset]]) -> None:
    entry_rows, facet_rows = [], []
    for record, dataset in datasets:
        number, work = record.number, _work(record, dataset)
        entry_rows.append(
            {
                "number": number,
                "work": work,
                "harvested": record.origin == Origin.HARVESTED,
                "issued": facets.issued(record, dataset),
                "sort_title": record.sort_title,
            }
        )
        facet_rows += [
            {"number": number, "facet": facet, "value": value, "work": work}
            for facet, value in sorted(facets.values(record, dataset))
        ]
    if datasets:
        tx.execute(insert(entries), entry_rows)
        tx.execute(insert(facet_values), facet_rows)


def _work(record: Record, dataset: Dataset) -> int:
    """A key that needs no upkeep as twins come and go: a hash of the DOI, or else the record's own number, negated."""
    if not dataset.doi:
        return -record.number
    return int.from_bytes(hashlib.blake2b(dataset.doi.lower().encode(), digest_size=8).digest()) >> 1


def _text_of(dataset: Dataset) -> tuple[str, str]:
    agents = [*dataset.creators, *dataset.contributors]
    other = [
        *(each.text for each in (*dataset.keywords, *dataset.disciplines)),
        *(each.value for each in (*dataset.identifiers, *dataset.alternate_identifiers)),
        *(each.name for each in agents),
        *(each.orcid for each in agents),
        *(affiliation.name for each in agents for affiliation in each.affiliations),
        *(each.name for each in dataset.instruments),
        *(each.name for each in dataset.places),
        *(part for each in dataset.funding for part in (each.funder, each.award_number, each.award_title)),
        dataset.publisher.name if dataset.publisher else None,
        dataset.resource_type,
        *(each.text for each in dataset.descriptions),
    ]
    return "\n".join(each.text for each in dataset.titles), "\n".join(filter(None, other))
