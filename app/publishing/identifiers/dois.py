"""A publication's DOI as its author meets it: reserved on a draft, being registered, and one for all versions."""

from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import func
from sqlmodel import select

from app.accounts.user import User
from app.catalog import records, versions
from app.catalog.record import Record, State
from app.catalog.tables import Publication
from app.errors import Conflict, NotFound
from app.publishing import permissions
from app.publishing.identifiers import concept, minting, registrars
from app.publishing.identifiers.tables import CONCEPT, Pid, PidStatus
from app.store.transaction import Reader, Transaction
from connectors.pids.registrar import suffix_for


class DoiStatus(StrEnum):
    NONE = "none"  # this hub gives it none
    COMING = "coming"  # it gets one when it becomes public
    RESERVED = "reserved"
    PENDING = "pending"
    REGISTERED = "registered"
    FAILED = "failed"
    OWN = "own"  # it brought one, which someone else registered


class Doi(NamedTuple):
    status: DoiStatus
    value: str | None = None
    # The one for all versions, and whether that resolves yet.
    concept: str | None = None
    concept_resolves: bool = False


def of(db: Reader, record: Record) -> Doi:
    """Return how a publication's DOI stands."""
    publication = db.get(Publication, record.id) if record.collection_id else None
    if publication is None:
        return Doi(DoiStatus.NONE)
    status, value = _own(db, record, publication)
    if shared := db.get(Pid, (publication.first_id, CONCEPT)):
        return Doi(status, value, shared.value, shared.registered_at is not None)
    if publication.reserved_doi:
        return Doi(status, value, concept.value_for(publication.reserved_doi, publication.first_id))
    return Doi(status, value)


def reserve(tx: Transaction, user: User, record: Record) -> None:
    """Fix the DOI that a publication will have, and the one for all its versions. DataCite hears of neither yet."""
    permissions.require_publisher(tx, user, record.collection_id)
    service, publication = registrars.configured(tx.hub).get("DOI"), tx.get(Publication, record.id)
    assert publication
    if service is None:
        raise Conflict("This hub registers no DOIs. An administrator can set DATACITE_URL.")
    if record.state == State.WITHDRAWN:
        raise Conflict("The publication is withdrawn. Make it a draft again first.")
    status, value = _own(tx, record, publication)
    if status == DoiStatus.OWN:
        raise Conflict(f"It has the DOI {value} of its own. Take that out of its identifiers to get one from this hub.")
    if publication.reserved_doi is None:
        publication.reserved_doi = value or f"{service.prefix}/{suffix_for(record.id)}"
        tx.audit("IDENTIFIER_RESERVE", record=record.id, identifier=publication.reserved_doi)
    if record.public:
        minting.schedule(tx, record)


def resolve(db: Reader, doi: str) -> Record:
    """Return the record that a DOI of this hub's leads to, if that has ever been public."""
    pid = db.first(select(Pid).where(func.lower(Pid.value) == doi.lower()))
    record = pid and records.get(db, pid.record_id)
    if not (pid and record):
        raise NotFound("This hub has registered no such DOI. A reserved one leads nowhere until it is published.")
    return versions.newest(db, record) if pid.scheme == CONCEPT else record


def _own(db: Reader, record: Record, publication: Publication) -> tuple[DoiStatus, str | None]:
    if pid := db.get(Pid, (record.id, "DOI")):
        unsent = {PidStatus.PENDING.value: DoiStatus.PENDING, PidStatus.FAILED.value: DoiStatus.FAILED}
        return DoiStatus.REGISTERED if pid.registered_at else unsent.get(pid.status, DoiStatus.RESERVED), pid.value
    if publication.reserved_doi:
        return DoiStatus.RESERVED, publication.reserved_doi
    if brought := record.dataset.doi:
        return DoiStatus.OWN, brought
    is_coming = "DOI" in registrars.configured(db.hub) and not record.public and record.state != State.WITHDRAWN
    return DoiStatus.COMING if is_coming else DoiStatus.NONE, None
