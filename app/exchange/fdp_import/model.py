"""Copying the schemas and the record types."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar
from urllib.parse import quote

import msgspec
from msgspec.structs import replace

from app.errors import Conflict, DomainError
from app.exchange.fdp_import.move import Move, digest, remember
from app.exchange.fdp_import.source import Refused
from app.fdp.model import built_in, current, entries, record_types, schema_import, schemas
from app.fdp.model.current import Model
from app.fdp.model.entries import Definition, Draft, Part, SchemaVersion
from app.fdp.model.schema_import import Status
from app.fdp.model.schemas import plain_name

D = TypeVar("D", bound=Draft)


class _Listed(Part):
    uuid: str
    name: str
    latest: dict[str, Any] | None = None
    draft: dict[str, Any] | None = None
    versions: list[str] = msgspec.field(default_factory=list)


class _Type(Definition, kw_only=True):
    uuid: str


def copy_schemas(move: Move) -> dict[str, str]:
    """Copy the versions and the drafts, and return the id here of each schema that has another there."""
    listed, has_all = _listed(move)
    ours = {plain_name(each.name): key for key, each in built_in.schemas().items()}
    theirs = {each.uuid for each in listed}
    same = {each.uuid: key for each in listed if (key := ours.get(plain_name(each.name))) and key not in theirs}
    versions = [version for each in listed for version in _versions(move, each, same, has_all=has_all)]
    if fresh := _importable(move, versions):
        with move.trying("The schemas"):
            schema_import.take(move.hub, move.admin, fresh)
            move.count("schema versions", len(fresh))
            _offer_again(move, fresh)
    for each in listed:
        if each.draft:
            with move.trying(f"The draft of the schema {each.name}"):
                _copy_draft(move, same.get(each.uuid, each.uuid), _translated(each.draft, Draft, same))
    return same


def copy_types(move: Move, same: Mapping[str, str]) -> dict[str, str]:
    """Copy the resource definitions, and return the layer here for each URL prefix there."""
    given: list[_Type] = move.source.json("/resource-definitions", list[_Type])
    with move.hub.read() as db:
        ids = {each.uuid: _id_here(current.of(db), each) for each in given}
    wanted = {each.uuid: _as_here(move, each, ids, same) for each in given}
    due = []
    for each in given:
        with move.trying(f"The type {each.name}"), move.hub.write(move.admin) as tx:
            key, definition = ids[each.uuid], wanted[each.uuid]
            stored = current.of(tx).stored_definitions.get(key)
            if move.is_due(tx, f"type:{key}", digest(definition), digest(stored) if stored else None):
                record_types.save(tx, move.admin, key, replace(definition, children=stored.children if stored else []))
                remember(tx, f"type:{key}", "", "", digest(current.of(tx).by_id[key].definition))
                due.append(each)
    for each in due:
        _copy_children(move, ids[each.uuid], wanted[each.uuid])
    with move.hub.read() as db:
        here = current.of(db).by_id
    layers = {each.url_prefix: str(here[ids[each.uuid]].layer) for each in given if ids[each.uuid] in here}
    move.notes += (
        f"What was at /{prefix}/ is at /fdp/{layer}/ here."
        for prefix, layer in layers.items()
        if prefix not in ("", layer)
    )
    return layers


def _listed(move: Move) -> tuple[list[_Listed], bool]:
    if move.source.has_token:
        try:
            return move.source.json("/metadata-schemas?drafts=true", list[_Listed]), True
        except Refused:
            pass
    move.notes.append("Only the latest version of each schema was read. The others need an administrator's token.")
    return move.source.json("/metadata-schemas", list[_Listed]), False


def _versions(move: Move, schema: _Listed, same: Mapping[str, str], *, has_all: bool) -> Iterator[SchemaVersion]:
    latest = schema.latest or {}
    for number in schema.versions if has_all else [latest["version"]] if "version" in latest else []:
        with move.trying(f"The schema {schema.name} {number}"):
            path = f"/metadata-schemas/{quote(schema.uuid, safe='')}/versions/{quote(number, safe='')}"
            found = _translated(
                latest if number == latest.get("version") else move.source.json(path), SchemaVersion, same
            )
            yield replace(found, uuid=same.get(found.uuid, found.uuid))


def _translated(stated: dict[str, Any], kind: type[D], same: Mapping[str, str]) -> D:
    found = entries.checked(stated, kind)
    return replace(found, extends_schema_uuids=[same.get(each, each) for each in found.extends_schema_uuids])


def _importable(move: Move, versions: list[SchemaVersion]) -> list[SchemaVersion]:
    """Leave out those that are here already and those that are refused, and then those that need a refused one."""
    with move.hub.read() as db:
        model = current.of(db)
    fresh = [each for each in versions if schema_import.status_of(model, each) != Status.ALREADY_IMPORTED]
    while True:
        pending, sound = {each.uuid: each for each in fresh}, []
        for each in fresh:
            with move.trying(f"The schema {each.name} {each.version}"):
                if schema_import.status_of(model, each) == Status.CONFLICT:
                    raise Conflict("It has a version that was written here, which stays.")
                if not current.version_number(each.version):
                    raise DomainError("Its version is not three numbers.")
                schemas.require_sound(model, each.uuid, each, pending)
                sound.append(each)
        if sound == fresh:
            return fresh
        fresh = sound


def _offer_again(move: Move, versions: list[SchemaVersion]) -> None:
    """Offer what the source offered to other sites, each schema after those that it extends."""
    with move.hub.read() as db:
        model = current.of(db)
    for each in sorted(versions, key=lambda each: len(model.with_ancestors([each.uuid]))):
        if each.published:
            with move.trying(f"The offer of {each.name} {each.version} to others"), move.hub.write(move.admin) as tx:
                schemas.change_version(
                    tx, move.admin, each.uuid, each.version, each.name, each.description, published=True
                )


def _copy_draft(move: Move, key: str, draft: Draft) -> None:
    with move.hub.read() as db:
        stored = entries.get(db, Draft, key)
        if not move.is_due(db, f"draft:{key}", digest(draft), digest(stored) if stored else None):
            return
    schemas.save_drafts(move.hub, move.admin, {key: draft})
    with move.hub.write(move.admin) as tx:
        remember(tx, f"draft:{key}", "", digest(draft), digest(draft))
    move.count("schema drafts")


def _id_here(model: Model, given: _Type) -> str:
    """A type is one of ours if it has that one's id, name or URL prefix."""
    if (key := built_in.TYPE_ALIASES.get(given.uuid, given.uuid)) in model.by_id:
        return key
    for key, each in model.by_id.items():
        if given.url_prefix == each.definition.url_prefix or plain_name(given.name) == plain_name(each.name):
            return key
    return given.uuid


def _as_here(move: Move, given: _Type, ids: Mapping[str, str], same: Mapping[str, str]) -> Definition:
    with move.hub.read() as db:
        known = current.of(db).latest
    named = built_in.definitions().get(ids[given.uuid]) or given
    wanted = [same.get(each, each) for each in given.metadata_schema_uuids]
    with move.trying(f"A schema of the type {given.name}"):
        if missing := [each for each in wanted if each not in known]:
            raise DomainError(f"The type goes without {', '.join(missing)}, which was not copied.")
    return Definition(
        name=named.name,
        url_prefix=named.url_prefix,
        metadata_schema_uuids=[each for each in wanted if each in known],
        children=[
            replace(each, resource_definition_uuid=ids.get(key := each.resource_definition_uuid, key))
            for each in given.children
        ],
        external_links=given.external_links,
    )


def _copy_children(move: Move, key: str, wanted: Definition) -> None:
    """Add the places that the hub allows. If it refuses one, the next run tries again."""
    known = len(move.problems)
    for child in wanted.children:
        with move.trying(f"A place below the type {wanted.name}"), move.hub.write(move.admin) as tx:
            now, child_id = current.of(tx).by_id[key].definition, child.resource_definition_uuid
            others = [
                each for each in now.children if each in wanted.children or each.resource_definition_uuid != child_id
            ]
            record_types.save(
                tx, move.admin, key, replace(now, children=others if child in others else [*others, child])
            )
    with move.hub.write(move.admin) as tx:
        there = digest(wanted) if len(move.problems) == known else ""
        remember(tx, f"type:{key}", "", there, digest(current.of(tx).by_id[key].definition))
    move.count("types")
