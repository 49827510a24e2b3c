"""Records and files as B2SHARE's JSON."""

from typing import Any
from urllib.parse import quote

import msgspec

from app.accounts.user import User
from app.catalog import files, urls
from app.catalog.record import Record, State
from app.exchange.b2share import documents
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.formats.values import identifiers

Json = dict[str, Any]

# In a record, and in each hit of a search. The bucket lists them all.
_FILES_PER_RECORD, _FILES_PER_HIT = 1000, 100
_PID_KEYS = {"DOI": "DOI", "Handle": "ePIC_PID"}


def hits(found: list[Json], total: int, links: dict[str, str]) -> Json:
    return {"hits": {"hits": found, "total": total}, "links": links}


def schema_url(hub: Hub, community_id: str | None) -> str:
    return hub.url(f"/api/communities/{community_id}/schemas/0")


def bucket_url(hub: Hub, record: Record) -> str:
    return hub.url(f"/api/files/{record.id}")


def record_json(db: Reader, visitor: User | None, record: Record, *, as_hit: bool = False) -> Json:
    hub, is_draft = db.hub, record.state != State.PUBLISHED
    address = hub.url(f"/api/records/{record.id}")
    metadata = msgspec.to_builtins(documents.metadata_of(db, record))
    metadata["$schema"] = f"{schema_url(hub, record.catalog_id)}#/{'draft_' if is_draft else ''}json_schema"
    for each in reversed(record.dataset.identifiers):
        if each.scheme in _PID_KEYS:
            metadata[_PID_KEYS[each.scheme]] = identifiers.link(each)
    answer = {
        "id": record.id,
        "created": record.created_at,
        "updated": record.modified_at,
        "metadata": metadata,
        "links": {
            "self": f"{address}/draft" if is_draft else address,
            "publication": address,
            "versions": f"{address}/versions",
            "html": urls.iri_of(hub, record),
            **({"files": bucket_url(hub, record)} if record.collection_id else {}),
        },
    }
    if files.can_read(db, visitor, record):
        listed = files.listing(db, record, limit=_FILES_PER_HIT if as_hit else _FILES_PER_RECORD)
        answer["files"] = [file_json(hub, record, each) for each in listed]
    return answer


def file_json(hub: Hub, record: Record, file: files.File) -> Json:
    entry = file.entry
    return {
        "bucket": record.id,
        "key": file.path,
        "size": entry.size,
        "checksum": f"md5:{entry.md5}",
        "mimetype": file.media_type,
        "version_id": f"{entry.id}-{entry.version}",
        "is_head": True,
        "delete_marker": False,
        "created": entry.written_at,
        "updated": entry.written_at,
        "links": {"self": f"{bucket_url(hub, record)}/{quote(file.path)}"},
    }
