"""The repositories that the hub harvests. Only administrators manage them."""

from typing import Any
from urllib.parse import urlsplit

from sqlalchemy import bindparam, func
from sqlmodel import col, select

from app.accounts.user import User, require_steward
from app.catalog import harvested
from app.catalog.records import LIVE, table
from app.errors import Conflict, DomainError, NotFound, about
from app.harvest import runs, source_fields
from app.harvest.source_fields import Protocol, SourceFields
from app.harvest.tables import Source
from app.oai.datestamps import RedateSource
from app.oai.repositories import Repository
from app.store import jobs, schedules
from app.store.columns import new_id, table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction
from connectors.dataset import Dataset, Text

ALL = select(Source).order_by(func.lower(Source.name))
_SELECTION = {"protocol", "url", "metadata_prefix", "sets"}
_MAPPING = {"default_type", "default_discipline", "compiled_by_as_instrument"}
_PROVENANCE = {"repository_id", "repository_name"}
_sources = table_of(Source)
_NAME = func.coalesce(_sources.c.repository_name, _sources.c.name)
_REPOSITORY = Prepared(select(_sources.c.repository_id, _NAME).where(_sources.c.id == bindparam("id")))


def listed(db: Reader, user: User) -> list[Source]:
    """List all sources by name, for a steward."""
    require_steward(user)
    return db.all(ALL)


def find(db: Reader, user: User, source_id: str) -> Source:
    """Return a source to a steward, or raise NotFound."""
    require_steward(user)
    if source := db.get(Source, source_id):
        return source
    raise NotFound("There is no such source.")


def repository_of(db: Reader, source_id: str) -> Repository | None:
    """Name a source as the provenance of its records does."""
    row = _REPOSITORY.first(db, id=source_id)
    return Repository(*row) if row else None


def count_records(db: Reader, source_id: str) -> int:
    """Count a source's records, without those that were removed."""
    live = table.c.parent_id == source_id, LIVE
    count: int = db.scalar(select(func.count()).select_from(table).where(*live))
    return count


def create(tx: Transaction, user: User, fields: SourceFields) -> Source:
    """Add a source and its catalog. Contacts nobody: what is wrong at the other end shows in the first run."""
    require_steward(user)
    values = source_fields.columns(fields)
    if missing := [name for name in ("name", "protocol", "url") if name not in values]:
        raise DomainError(f"A source needs {' and '.join(missing)}.")
    source = Source(id=new_id(), created_at=tx.now, **values)
    _put(tx, source)
    tx.audit("HARVEST_SOURCE_CREATED", source=source.id, url=source_fields.public_url(source.url))
    return source


def change(tx: Transaction, user: User, source_id: str, fields: SourceFields) -> Source:
    """Change a source. New defaults remap its records, and a new address or selection makes the next run a full one."""
    source = find(tx, user, source_id)
    values = _without_stale_credentials(source, source_fields.columns(fields))
    changed = {name for name, value in values.items() if getattr(source, name) != value}
    source.sqlmodel_update(values)
    if changed & _SELECTION:
        source.harvested_until = source.harvested_prefix = None
    _put(tx, source)
    if "protocol" in changed:
        harvested.describe_origins(tx, source.id, None, None)
    if changed & (_SELECTION | _MAPPING):
        runs.stop_active(tx, source.id, "The source was changed meanwhile.")
    if changed & _MAPPING and count_records(tx, source.id):
        runs.queue(tx, source, runs.Mode.REMAP)
    if changed & _PROVENANCE:
        jobs.enqueue(tx, RedateSource(source.id), once=True)
    tx.audit("HARVEST_SOURCE_CHANGED", source=source.id, fields=", ".join(sorted(changed)))
    return source


def delete(tx: Transaction, user: User, source_id: str) -> None:
    """Delete a source and its records. Those that were public leave tombstones."""
    source = find(tx, user, source_id)
    runs.stop_active(tx, source.id, "The source was deleted.")
    schedules.put(tx, _schedule_name(source), None, runs.StartHarvest(source.id))
    harvested.drop_catalog(tx, source.id)
    tx.delete(source)
    tx.audit("HARVEST_SOURCE_DELETED", source=source.id, url=source_fields.public_url(source.url))


def _put(tx: Transaction, source: Source) -> None:
    if source.protocol == Protocol.FDP and (source.metadata_prefix or source.sets):
        field = "metadata_prefix" if source.metadata_prefix else "sets"
        raise DomainError("metadataPrefix and set apply to OAI-PMH sources only.", field=field)
    if tx.first(select(Source).where(func.lower(Source.name) == source.name.lower(), col(Source.id) != source.id)):
        raise Conflict(f"There is a source named {source.name} already. Choose another name.", field="name")
    tx.add(source)
    with about("schedule"):
        schedules.put(tx, _schedule_name(source), source.schedule, runs.StartHarvest(source.id))
    url = source_fields.public_url(source.url)
    credit = Dataset(titles=[Text(source.name)], descriptions=[Text(f"Records harvested from {url}")], landing_page=url)
    harvested.put_catalog(tx, source.id, credit, private=source.private)


def _without_stale_credentials(source: Source, values: dict[str, Any]) -> dict[str, Any]:
    """Credentials do not follow a source to another server: that would be a way to read them."""
    moves = urlsplit(values.get("url", source.url))[:2] != urlsplit(source.url)[:2]
    return {"authorization": None, **values} if moves else values


def _schedule_name(source: Source) -> str:
    return f"harvest {source.id}"
