"""Distributions that have no row: a publication's files, and those that a stored description lists.

They are read off the dataset when asked for, so they can neither lag behind it nor outlive its being open.
"""

import re

from app.catalog import files, urls
from app.catalog.record import Layer, Origin, Record
from app.store.transaction import Reader
from connectors.dataset import Dataset, Distribution, Text

MAX_FILE_DISTRIBUTIONS = 1000
ARCHIVE_KEY = "zip"
_ID = re.compile(rf"(.+)_({ARCHIVE_KEY}|0|[1-9][0-9]{{0,17}})")


def derived(db: Reader, dataset: Record) -> dict[str, Distribution]:
    """List a dataset's distributions that anyone may know of, by id."""
    if dataset.layer != Layer.DATASET:
        return {}
    if dataset.collection_id is None:
        return {f"{dataset.id}_{at}": each for at, each in enumerate(dataset.dataset.distributions)}
    found = {f"{dataset.id}_{ARCHIVE_KEY}": _of_archive(db, dataset)}
    if files.can_read(db, None, dataset):
        for file in files.listing(db, dataset, limit=MAX_FILE_DISTRIBUTIONS):
            found[f"{dataset.id}_{file.entry.id}"] = files.as_distribution(db.hub, dataset, file)
    return found


def derived_records(db: Reader, dataset: Record) -> list[Record]:
    """List a dataset's derived distributions as records."""
    description = dataset.dataset
    return [as_record(dataset, description, key, each) for key, each in derived(db, dataset).items()]


def split_id(record_id: str) -> tuple[str, str] | None:
    """The dataset's id and the distribution's key, if the id is a derived one."""
    match = _ID.fullmatch(record_id)
    return (match[1], match[2]) if match else None


def find(db: Reader, dataset: Record, key: str) -> Record | None:
    """Return the derived distribution with this key as a record, if anyone may know of it."""
    record_id = f"{dataset.id}_{key}"
    if dataset.collection_id is None:
        found = derived(db, dataset).get(record_id)
    elif key == ARCHIVE_KEY:
        found = _of_archive(db, dataset)
    else:
        file = files.with_id(db, dataset, int(key)) if files.can_read(db, None, dataset) else None
        found = files.as_distribution(db.hub, dataset, file) if file else None
    return as_record(dataset, dataset.dataset, record_id, found) if found else None


def _of_archive(db: Reader, dataset: Record) -> Distribution:
    """A closed dataset has it too, as the way to ask for the data."""
    download = urls.archive(db.hub, dataset.id) if files.can_read(db, None, dataset) else None
    return Distribution("All files (ZIP)", download, urls.iri_of(db.hub, dataset), "application/zip")


def as_record(dataset: Record, of: Dataset, record_id: str, distribution: Distribution) -> Record:
    """Make the record of one distribution, which has no row. `of` is the dataset's description."""
    description = Dataset(
        titles=[Text(distribution.title or of.title or "Data")],
        descriptions=[Text(distribution.description)] if distribution.description else [],
        publisher=of.publisher,
        # Only its source can say that a harvested dataset's licence covers a file.
        licenses=distribution.licenses if dataset.origin == Origin.HARVESTED else of.licenses,
        access=distribution.access or of.access,
        version=of.version,
        distributions=[distribution],
    )
    return dataset._replace(
        id=record_id,
        layer=Layer.DISTRIBUTION.value,
        origin=Origin.DERIVED.value,
        parent_id=dataset.id,
        datestamp=None,
        description=description.to_json(),
        source=None,
    )
