"""The properties that the hub itself gives an item: XML content, by `{namespace}name`."""

import hashlib
import time
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from email.utils import formatdate
from functools import lru_cache
from typing import NamedTuple

from app.accounts import users
from app.repository import collections, paths, workspaces
from app.repository.listing import Ownership
from app.repository.rule import Access, Rights
from app.repository.space import Space
from app.repository.tree import Entry
from app.store.hub import Hub
from app.web.webdav.multistatus import DAV, FS, OC
from connectors.xml import escape

Properties = dict[str, str]

CHECKSUMS = f"{OC}checksums"
SPACE = (f"{DAV}quota-used-bytes", f"{DAV}quota-available-bytes")
# Left out of `allprop`.
ON_REQUEST = frozenset({CHECKSUMS, *SPACE})

_SUPPORTED_LOCKS = "".join(
    f"<d:lockentry><d:lockscope><d:{scope}/></d:lockscope><d:locktype><d:write/></d:locktype></d:lockentry>"
    for scope in ("exclusive", "shared")
)


class Facts(NamedTuple):
    """What differs from one file to the next, as XML text."""

    name: str
    iri: str
    created: str
    modified: str
    etag: str
    content_type: str
    size: str
    version: str
    sha256: str
    md5: str


@lru_cache(maxsize=4096)
def iso_date(epoch_seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(epoch_seconds))


@lru_cache(maxsize=4096)
def http_date(epoch_seconds: int) -> str:
    return formatdate(epoch_seconds, usegmt=True)


def of_root(listed: Sequence[Entry]) -> Properties:
    """The root is stored nowhere, so its dates and ETag come from the collections that the caller may list."""
    created = iso_date(min((_seconds(each.created_at) for each in listed), default=0))
    state = hashlib.sha256(repr([(each.name, each.etag) for each in listed]).encode())
    return {
        f"{DAV}creationdate": created,
        f"{DAV}getcreated": created,
        f"{DAV}getlastmodified": http_date(max((_seconds(each.modified_at) for each in listed), default=0)),
        f"{DAV}getetag": f'"{state.hexdigest()[:16]}"',
        f"{DAV}displayname": "",
        f"{DAV}name": "",
        f"{DAV}resourcetype": "<d:collection/>",
        f"{DAV}iscollection": "TRUE",
        f"{DAV}isreadonly": "FALSE",
        f"{DAV}getcontenttype": "text/html",
        f"{DAV}supported-report-set": "",
    }


def of_file(facts: Facts, rights: Rights) -> Properties:
    return _of_any(facts, rights, directory=False) | {
        f"{DAV}getcontentlength": facts.size,
        f"{FS}version": facts.version,
        f"{FS}access": rights.level.label,
        # A checksum lets one test guesses at the content, so it is for those who may read that.
        **(_checksums(facts) if rights.can_read else {}),
    }


def of_entry(hub: Hub, entry: Entry, rights: Rights) -> Properties:
    facts = Facts(
        escape(entry.name),
        escape(paths.iri(hub, entry.path)),
        iso_date(_seconds(entry.created_at)),
        http_date(_seconds(entry.last_modified)),
        entry.etag,
        escape(entry.content_type or "text/html"),
        str(entry.size),
        str(entry.version),
        entry.sha256 or "",
        entry.md5 or "",
    )
    found = of_file(facts, rights) if entry.is_file else _of_any(facts, rights, directory=True)
    if entry.deleted_at:
        found[f"{FS}dateDeleted"] = iso_date(_seconds(entry.deleted_at))
    if entry.deleted_by:
        found[f"{FS}deletedBy"] = escape(users.iri(hub, entry.deleted_by))
    return found


def of_collection(hub: Hub, entry: Entry, rights: Rights, ownership: Ownership, comment: str | None) -> Properties:
    """What a collection has beyond a directory."""
    texts = {
        "access": rights.level.label,
        "canRead": _flag(rights.can_read),
        "canWrite": _flag(rights.can_write),
        "canManage": _flag(rights.can_manage),
        "canDelete": _flag(rights.can_delete),
        "canUndelete": _flag(rights.can_undelete),
        "canUnpublish": _flag(rights.can_unpublish),
        "status": rights.standing.status,
        "accessMode": rights.standing.mode,
        "comment": comment,
        "createdBy": entry.created_by and users.iri(hub, entry.created_by),
        "ownedBy": workspaces.iri(hub, ownership.workspace_id),
        "ownedByCode": ownership.workspace_code,
        "availableStatuses": ",".join(collections.available_statuses(rights)),
        "availableAccessModes": ",".join(collections.available_modes(rights)),
        "userPermissions": _grants(hub, ownership.user_grants),
        "workspacePermissions": _grants(hub, ownership.workspace_grants),
    }
    return {FS + name: escape(text) for name, text in texts.items() if text is not None}


def of_links(iris: Iterable[str]) -> Properties:
    joined = ",".join(iris)
    return {f"{FS}metadataLinks": escape(joined)} if joined else {}


def of_space(space: Space) -> Properties:
    """Those of RFC 4331."""
    return {name: str(amount) for name, amount in zip(SPACE, space, strict=True) if amount is not None}


def _checksums(facts: Facts) -> Properties:
    """The second is ownCloud's, which rclone reads. `x` is the prefix that `element` gives its namespace."""
    return {f"{FS}sha256": facts.sha256, CHECKSUMS: f"<x:checksum>MD5:{facts.md5} SHA256:{facts.sha256}</x:checksum>"}


def _of_any(facts: Facts, rights: Rights, *, directory: bool) -> Properties:
    return {
        f"{DAV}displayname": facts.name,
        f"{DAV}name": facts.name,
        f"{DAV}resourcetype": "<d:collection/>" if directory else "",
        f"{DAV}iscollection": _flag(directory),
        f"{DAV}isreadonly": _flag(not rights.can_write),
        f"{DAV}creationdate": facts.created,
        f"{DAV}getcreated": facts.created,
        f"{DAV}getlastmodified": facts.modified,
        f"{DAV}getetag": facts.etag,
        f"{DAV}getcontenttype": facts.content_type,
        f"{DAV}supported-report-set": "",
        f"{DAV}supportedlock": _SUPPORTED_LOCKS,
        f"{DAV}lockdiscovery": "",
        f"{FS}iri": facts.iri,
    }


def _grants(hub: Hub, grants: Mapping[str, Access]) -> str:
    return ",".join(f"{users.iri(hub, principal_id)} {level.label}" for principal_id, level in grants.items())


def _flag(value: bool) -> str:
    return "TRUE" if value else "FALSE"


def _seconds(moment: datetime) -> int:
    return int(moment.timestamp())
