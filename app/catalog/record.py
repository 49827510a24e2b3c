"""A record as a value."""

import hashlib
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from app.store.events import Event
from connectors.dataset import Dataset

ROOT_ID = "root"
# The layer of an instrument. It hangs below the root, but is no part of the FAIR Data Point.
INSTRUMENT = "instrument"


def source_digest(description: str) -> str:
    """Give the `source_hash` of a record whose description was read from its RDF."""
    return hashlib.sha256(description.encode()).hexdigest()


class Layer(StrEnum):
    """The built-in types of record. Below the root each is also a path segment of IRIs, as a site's own types are."""

    REPOSITORY = "repository"
    CATALOG = "catalog"
    DATASET = "dataset"
    DISTRIBUTION = "distribution"
    DATA_RECORD = "datarecord"
    DATA_SERVICE = "dataservice"
    DATASET_SERIES = "dataset-series"


PARENT_LAYER: dict[str, Layer] = {
    Layer.CATALOG: Layer.REPOSITORY,
    Layer.DATASET: Layer.CATALOG,
    Layer.DATA_SERVICE: Layer.CATALOG,
    Layer.DATASET_SERIES: Layer.CATALOG,
    Layer.DISTRIBUTION: Layer.DATASET,
    Layer.DATA_RECORD: Layer.DATASET,
}


class Origin(StrEnum):
    PUBLICATION = "publication"  # follows a collection or a workspace
    WRITTEN = "written"  # through the FDP or the catalogs API
    HARVESTED = "harvested"
    DERIVED = "derived"  # a distribution that is read off its dataset, and has no row


class State(StrEnum):
    DRAFT = "draft"
    PUBLISHED = "published"
    WITHDRAWN = "withdrawn"


class Record(NamedTuple):
    """A row of the record table. Compare `layer`, `origin` and `state` with ==: they come back as plain text."""

    number: int
    id: str
    layer: str
    origin: str
    parent_id: str | None
    # The catalog above it; a catalog's own id; None for the root.
    catalog_id: str | None
    state: str
    # It and everything above it is published.
    public: bool
    # Rises whenever a rendition of it would change, also through its children.
    revision: int
    # Whole seconds since the epoch of the last change that the public could see. Only a dataset or instrument that
    # was ever public has one.
    datestamp: int | None
    created_at: datetime
    modified_at: datetime
    # When it first became public.
    published_at: datetime | None = None
    # When it stopped being public, if it still is not.
    withdrawn_at: datetime | None = None
    # The collection that a publication follows.
    collection_id: int | None = None
    # The workspace whose default catalog this is.
    workspace_id: str | None = None
    # The catalog in which it is public, or last was.
    public_catalog_id: str | None = None
    sort_title: str = ""
    # Its identifier at the source, unique within the catalog.
    source_key: str | None = None
    source_hash: str | None = None
    source_format: str | None = None
    # The two texts that a tombstone may show.
    withdrawal_reason: str | None = None
    kept_citation: str | None = None
    # Of a tombstone: `citation_url.as_last_public`, set before its description can change. None until then.
    cited_as: str | None = None
    # Notes of whatever keeps it up to date: where a harvester got it, or the title that a workspace gave it.
    provenance: str | None = None
    description: str = "{}"
    # The harvested document, or the statements that Dataset has no place for.
    source: str | None = None

    @property
    def dataset(self) -> Dataset:
        """A fresh copy of what is stored. Readers are shown `presentation.describe`, which adds our own links."""
        return Dataset.from_json(self.description)

    @property
    def is_tombstone(self) -> bool:
        return self.published_at is not None and not self.public


class RecordChanged(Event, frozen=True):
    """These records were made, changed or removed, which also gave their ancestors a new revision."""

    record_ids: tuple[str, ...]
    ancestor_ids: tuple[str, ...]
