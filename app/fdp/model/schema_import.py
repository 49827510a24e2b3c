"""Offering schemas to other FAIR Data Points, and importing theirs."""

from collections.abc import Sequence
from enum import StrEnum

import msgspec
from msgspec.structs import replace

from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError
from app.fdp.model import current, entries, schemas
from app.fdp.model.current import Model
from app.fdp.model.entries import Part, SchemaVersion
from app.store.hub import Hub
from connectors.errors import FormatError
from connectors.formats.values import identifiers
from connectors.http import require_success

_MAX_ANSWER_BYTES = 20_000_000


class Status(StrEnum):
    NOT_IMPORTED = "NOT_IMPORTED"
    ALREADY_IMPORTED = "ALREADY_IMPORTED"
    # Imported, but the other side has changed it since.
    DIRTY = "DIRTY"
    # The schema has a version that was written here.
    CONFLICT = "CONFLICT"


class Offer(Part):
    schema: SchemaVersion
    status: Status
    can_import: bool


def published(model: Model) -> list[SchemaVersion]:
    """List the versions that others may import."""
    here = model.hub.url("/fdp")
    offered = (each for versions in model.versions.values() for each in versions if each.published)
    return [replace(each, origin=each.origin or here, imported_from=here) for each in offered]


def offered_by(hub: Hub, user: User, url: str) -> list[Offer]:
    """Ask another FAIR Data Point which schemas it offers, and say of each how it stands here."""
    require_admin(user)
    if not (address := identifiers.url(url.strip().rstrip("/"))):
        raise DomainError("Give the address of a FAIR Data Point, such as https://fdp.example.org.", field="url")
    answer = hub.outbound.request(
        "GET",
        f"{address.rstrip('/')}/metadata-schemas/public",
        headers={"Accept": "application/json"},
        max_bytes=_MAX_ANSWER_BYTES,
        seconds=60,
    )
    try:
        versions = msgspec.json.decode(require_success(answer).content, type=list[SchemaVersion])
    except (msgspec.DecodeError, RecursionError) as error:
        raise FormatError(f"{address} did not answer with a list of schemas: {error}") from error
    with hub.read() as db:
        model = current.of(db)
    found = ((each, status_of(model, each)) for each in versions)
    return [Offer(schema=each, status=status, can_import=status == Status.NOT_IMPORTED) for each, status in found]


def updates(hub: Hub, user: User) -> list[Offer]:
    """List the versions that are new at the sites from which their schemas were imported."""
    require_admin(user)
    with hub.read() as db:
        sources = {(each.imported_from, each.uuid) for each in current.of(db).released if each.imported_from}
    offers = ((url, each) for url in sorted({url for url, _ in sources}) for each in offered_by(hub, user, url))
    return [each for url, each in offers if each.can_import and (url, each.schema.uuid) in sources]


def status_of(model: Model, offered: SchemaVersion) -> Status:
    local = model.versions.get(offered.uuid, ())
    if same := next((each for each in local if each.version_uuid == offered.version_uuid), None):
        return Status.ALREADY_IMPORTED if same.definition == offered.definition else Status.DIRTY
    return Status.CONFLICT if any(each.type == "CUSTOM" for each in local) else Status.NOT_IMPORTED


def checked(model: Model, offered: Sequence[SchemaVersion]) -> list[SchemaVersion]:
    """Return the versions as they would be stored here, or refuse them all."""
    taken = {each.version_uuid: each.uuid for versions in model.versions.values() for each in versions}
    pending = {each.uuid: each for each in offered}
    for each in offered:
        if status_of(model, each) == Status.CONFLICT or taken.setdefault(each.version_uuid, each.uuid) != each.uuid:
            raise Conflict(f"The schema {each.name} has a version that was written here. Delete that first.")
        if not current.version_number(each.version) or not each.uuid or "/" in each.uuid or not each.version_uuid:
            raise DomainError(f"The schema {each.name} needs a uuid, a versionUuid and a version such as 1.0.0.")
        try:
            schemas.require_sound(model, each.uuid, each, pending)
        except DomainError as error:
            raise DomainError(f"{each.name} {each.version}: {error}") from error
    versions = [
        replace(each, type="REFERENCE", published=False, target_classes=schemas.target_classes(each))
        for each in offered
    ]
    after = model.changed([*model.released, *versions])
    for each in versions:
        schemas.require_parents(after, each.uuid, each.extends_schema_uuids)
    return versions


def take(hub: Hub, user: User, offered: Sequence[SchemaVersion]) -> list[SchemaVersion]:
    """Import versions, all or none. The highest version of each schema holds from now on."""
    require_admin(user)
    with hub.read() as db:
        model = current.of(db)
    versions = checked(model, offered)
    with hub.write(user) as tx:
        if entries.edition(tx) != model.edition:
            raise Conflict("Someone else changed the schemas just now. Import again.")
        for each in versions:
            entries.put(tx, each.version_uuid, each)
            tx.audit(
                "SCHEMA_IMPORT", schema=each.uuid, title=each.name, version=each.version, source=each.imported_from
            )
        stored = {each.version_uuid: each for listed in current.of(tx).versions.values() for each in listed}
    return [stored[each.version_uuid] for each in versions]
