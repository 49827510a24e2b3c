"""The DOI that stands for all versions of a publication. It is kept with the first, and leads to the newest.

A line gets it with its second version, or from the start if its author reserved a DOI.
"""

from sqlmodel import col, select

from app.catalog import presentation, versions
from app.catalog.record import Record
from app.catalog.tables import Publication
from app.publishing.identifiers.tables import CONCEPT, Pid, PidStatus
from app.store.transaction import Reader, Transaction
from connectors.dataset import Dataset, Identifier, Related
from connectors.pids.registrar import suffix_for

_BETWEEN_VERSIONS = ("IsVersionOf", "IsNewVersionOf", "IsPreviousVersionOf")


def value_for(version_doi: str, first_id: str) -> str:
    return f"{version_doi.partition('/')[0]}/{suffix_for(f'all versions of {first_id}')}"


def find(db: Reader, record: Record) -> Pid | None:
    publication = db.get(Publication, record.id) if record.collection_id else None
    return db.get(Pid, (publication.first_id, CONCEPT)) if publication else None


def find_or_mint(tx: Transaction, record: Record, version_doi: Pid | None) -> Pid | None:
    """Return the DOI for all of the record's versions, made now if its time has come."""
    if (known := find(tx, record)) or not (record.public and record.collection_id and version_doi):
        return known
    publication = tx.get(Publication, record.id)
    assert publication
    if not publication.reserved_doi and sum(each.published_at is not None for each in versions.line(tx, record)) < 2:
        return None
    value, first_id = value_for(version_doi.value, publication.first_id), publication.first_id
    return tx.add(Pid(record_id=first_id, scheme=CONCEPT, value=value, status=PidStatus.PENDING, modified_at=tx.now))


def describe(db: Reader, record: Record) -> Dataset:
    """Describe the whole line as this, its newest public version, is described, with a link to each version."""
    dataset, public = presentation.describe(db, record), [each for each in versions.line(db, record) if each.public]
    ours = select(Pid).where(col(Pid.record_id).in_([each.id for each in public]), Pid.scheme == "DOI")
    minted = {each.record_id: each.value for each in db.all(ours) if each.registered_at}
    dois = filter(None, (minted.get(each.id) or each.dataset.doi for each in public))
    dataset.identifiers, dataset.version = [], None
    dataset.related = [each for each in dataset.related if each.relation not in _BETWEEN_VERSIONS]
    dataset.related += [Related(Identifier(each, "DOI"), "HasVersion", "Dataset") for each in dois]
    return dataset
