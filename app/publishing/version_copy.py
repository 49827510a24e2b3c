"""A new version: a copy of the collection that shares its bytes, and a draft publication linked to the old one."""

import re

import msgspec

from app.accounts.user import User
from app.catalog import permissions, records, versions
from app.catalog.record import Record, State
from app.catalog.tables import Publication
from app.errors import Conflict
from app.publishing import publications, reruns, sync
from app.publishing.access_requests import policies
from app.repository import collections, paths, transfer, tree
from app.repository.tables import Collection
from app.store.transaction import Transaction

_LEADING_NUMBER = re.compile(r"(\D*)([0-9]{1,9})((?:\.[0-9]+)*)")


def make(
    tx: Transaction, user: User, record: Record, collection: Collection, name: str | None, version: str | None
) -> Record:
    """Copy a publication and its collection. The copy is Active and Restricted, like any new collection."""
    line = versions.line(tx, record)
    if record.published_at is None:
        raise Conflict("This version has never been published. Change it instead.")
    if later := [each for each in line if each.number > record.number and each.state != State.WITHDRAWN]:
        raise Conflict(f"There is a later version, {later[-1].id}. Continue from that one.", {"id": later[-1].id})
    described = sync.filled_in(tx, collection.id, sync.own_fields(tx, record))
    version = version or _next(described.version) or str(len(line) + 1)
    # These belong to the old version alone.
    own = msgspec.structs.replace(described, version=version, identifiers=[], publication_date=None)
    catalog, publication = records.parent(tx, record), tx.get(Publication, record.id)
    assert publication
    draft = publications.create(
        tx,
        user,
        _copy(tx, user, collection, name, version),
        own,
        catalog=catalog if catalog and permissions.can_add_to(tx, user, catalog) else None,
        state=State.DRAFT,
        first_id=publication.first_id,
    )
    policies.inherit(tx, draft)
    reruns.inherit(tx, record, draft, {"version": version, "publicationDate": None})
    return draft


def _next(version: str | None) -> str | None:
    """v1.4 gives v2.0."""
    match = _LEADING_NUMBER.fullmatch(version or "")
    return f"{match[1]}{int(match[2]) + 1}{'.0' * match[3].count('.')}" if match else None


def _copy(tx: Transaction, user: User, collection: Collection, name: str | None, version: str) -> int:
    source = tree.get(tx, collection.id)
    assert source
    suffix = f" v{re.sub(r'[^0-9A-Za-z.-]', '', version).lstrip('vV')[:20]}"
    stem = re.sub(r" v[0-9][0-9A-Za-z.-]*$", "", source.name)[: paths.MAX_COLLECTION_NAME - len(suffix)]
    name = collections.checked_name(name or stem + suffix)
    if tree.find(tx, name):
        raise Conflict(f"The collection name {name!r} is taken. Give another as name.")
    return transfer.copy_collection(tx, user, source.path, name)
