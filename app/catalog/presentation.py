"""A record as readers are shown it: what is stored, plus the links that depend on the public URL."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from app.catalog import distributions, records, urls, versions
from app.catalog.record import INSTRUMENT, Layer, Origin, Record
from app.catalog.records import RECORDS, table
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.batching import batches
from connectors.dataset import Dataset, Distribution, Identifier, Organisation, Related


class Tombstone(NamedTuple):
    """All that may be told of a withdrawn record."""

    iri: str
    withdrawn_at: datetime | None
    reason: str | None
    citation: str | None


def describe(db: Reader, record: Record) -> Dataset:
    """Return a record's description as readers get it.

    The same for every reader who may see the record, so it can be cached by revision.
    """
    return describe_many(db, [record])[0]


def describe_many(db: Reader, shown: Sequence[Record]) -> list[Dataset]:
    """Describe several records at once. A page of harvested records costs no query."""
    own = [each.id for each in shown if each.layer == Layer.DATASET and each.origin != Origin.HARVESTED]
    written = _written_distributions(db, own)
    return [_described(db, each, written.get(each.id, [])) for each in shown]


def tombstone(hub: Hub, record: Record) -> Tombstone:
    return Tombstone(urls.iri_of(hub, record), record.withdrawn_at, record.withdrawal_reason, record.kept_citation)


def _described(db: Reader, record: Record, written: list[Distribution]) -> Dataset:
    dataset, iri = record.dataset, urls.iri_of(db.hub, record)
    if record.layer not in (Layer.DATASET, INSTRUMENT):
        return dataset
    dataset.landing_page = dataset.landing_page or iri
    if record.origin == Origin.HARVESTED:
        return dataset
    dataset.identifiers.append(Identifier(iri, "URL"))
    dataset.publisher = dataset.publisher or Organisation(db.hub.settings.site_name)
    dataset.year = dataset.year or (record.published_at or record.created_at).year
    dataset.resource_type_general = dataset.resource_type_general or "Dataset"
    dataset.distributions = [*distributions.derived(db, record).values(), *written]
    if record.origin == Origin.PUBLICATION:
        dataset.related += _neighbouring_versions(db, record)
    return dataset


def _written_distributions(db: Reader, dataset_ids: list[str]) -> dict[str | None, list[Distribution]]:
    found: dict[str | None, list[Distribution]] = defaultdict(list)
    public = RECORDS.where(table.c.layer == Layer.DISTRIBUTION.value, table.c.public).order_by(table.c.number)
    for batch in batches(dataset_ids):
        for child in records.fetch(db, public.where(table.c.parent_id.in_(batch))):
            found[child.parent_id] += child.dataset.distributions
    return found


def _neighbouring_versions(db: Reader, record: Record) -> list[Related]:
    neighbours = zip(("IsNewVersionOf", "IsPreviousVersionOf"), versions.public_neighbours(db, record), strict=True)
    return [Related(_best_identifier(db.hub, other), relation, "Dataset") for relation, other in neighbours if other]


def _best_identifier(hub: Hub, record: Record) -> Identifier:
    return next(iter(record.dataset.identifiers), Identifier(urls.iri_of(hub, record), "URL"))
