"""Adding, changing and removing record types, which the reference implementation calls resource definitions."""

import re

from msgspec.structs import replace
from sqlalchemy import ColumnElement, select

from app.accounts.user import User, require_admin
from app.catalog import placement, urls
from app.catalog.record import Layer
from app.catalog.records import LIVE, table
from app.errors import Conflict, DomainError, NotFound
from app.fdp import layers
from app.fdp.intake import fits_xml
from app.fdp.model import built_in, current, entries
from app.fdp.model.current import Model, RecordType
from app.fdp.model.entries import Definition
from app.store.transaction import Reader, Transaction
from connectors.formats.values import identifiers
from connectors.rdf import NamedNode


def find(model: Model, type_id: str) -> RecordType:
    if found := model.by_id.get(built_in.TYPE_ALIASES.get(type_id, type_id)):
        return found
    raise NotFound("There is no such record type.")


def save(tx: Transaction, user: User, type_id: str, given: Definition) -> RecordType:
    """Add a type under this id, or replace the one that has it. A built-in type always keeps its built-in children."""
    require_admin(user)
    model = current.of(tx)
    definition = _completed(type_id, given)
    _require_free_names(tx, model, type_id, definition)
    _require_known_parts(model, type_id, definition)
    after = model.changed(definitions={**model.stored_definitions, type_id: definition})
    _require_a_tree(after)
    if before := model.by_id.get(type_id):
        _require_no_orphans(tx, before, after.by_id[type_id])
    if not before or before.definition != definition:
        entries.put(tx, type_id, definition)
        _note_places(tx)
        tx.audit("RECORD_TYPE_SAVE", type=type_id, title=definition.name, prefix=definition.url_prefix)
    return current.of(tx).by_id[type_id]


def delete(tx: Transaction, user: User, type_id: str) -> None:
    """Remove a type that has no records, also from the types that it was a child of."""
    require_admin(user)
    kind = find(current.of(tx), type_id)
    if kind.is_built_in:
        raise Conflict(f"{kind.name} is built in, and cannot be deleted.")
    if _exists(tx, table.c.layer == kind.layer, LIVE):
        raise Conflict(f"There are records of the type {kind.name}. Delete them first.")
    for parent in kind.parents:
        rest = [each for each in parent.definition.children if each.resource_definition_uuid != kind.id]
        entries.put(tx, parent.id, replace(parent.definition, children=rest))
    entries.remove(tx, Definition, kind.id)
    _note_places(tx)
    tx.audit("RECORD_TYPE_DELETE", type=kind.id, title=kind.name)


def _completed(type_id: str, given: Definition) -> Definition:
    children = [
        replace(each, resource_definition_uuid=built_in.TYPE_ALIASES.get(key := each.resource_definition_uuid, key))
        for each in given.children
    ]
    if fixed := built_in.definitions().get(type_id):
        if (given.name, given.url_prefix) != (fixed.name, fixed.url_prefix):
            raise DomainError(f"{fixed.name} is built in, so its name and URL prefix stay as they are.", field="name")
        listed = {each.resource_definition_uuid for each in children}
        children = [*(each for each in fixed.children if each.resource_definition_uuid not in listed), *children]
    return replace(given, name=given.name.strip(), children=children)


def _require_free_names(db: Reader, model: Model, type_id: str, definition: Definition) -> None:
    name, prefix, before = definition.name, definition.url_prefix, model.by_id.get(type_id)
    others = [each for each in model.by_id.values() if each.id != type_id]
    if not name or any(each.name.casefold() == name.casefold() for each in others):
        raise DomainError("Give the type a name that no other type has.", field="name")
    if before and before.definition.url_prefix == prefix:
        return
    if not re.fullmatch(urls.PREFIX, prefix):
        raise DomainError("A URL prefix consists of letters, digits, - and _.", field="url_prefix")
    if prefix in urls.RESERVED_PREFIXES or any(each.layer == prefix for each in others):
        raise DomainError(f"The URL prefix {prefix} is in use. Choose another.", field="url_prefix")
    if before and _exists(db, table.c.layer == before.layer):
        raise Conflict("The addresses of this type's records would break, so its URL prefix stays.", field="url_prefix")


def _require_known_parts(model: Model, type_id: str, definition: Definition) -> None:
    if unknown := [each for each in definition.metadata_schema_uuids if each not in model.latest]:
        raise DomainError(f"There is no released schema {unknown[0]!r}.", field="schemas")
    for child in definition.children:
        if child.resource_definition_uuid not in (type_id, *model.by_id):
            raise DomainError(f"There is no record type {child.resource_definition_uuid!r}.", field="children")
        if identifiers.uri(child.relation_uri) != child.relation_uri or not fits_xml(NamedNode(child.relation_uri)):
            raise DomainError(f"The relation {child.relation_uri!r} is not the IRI of a property.", field="children")
    views = [each.list_view for each in definition.children if each.list_view]
    links = [*definition.external_links, *(each for view in views for each in view.metadata or ())]
    for iri in (*(each.property_uri for each in links), *filter(None, (each.tags_uri for each in views))):
        if identifiers.uri(iri) != iri:
            raise DomainError(f"{iri!r} is not the IRI of a property.", field="links")


def _require_a_tree(model: Model) -> None:
    """Catalogs hold the review rules, the OAI-PMH sets and the search's sources, so each dataset needs one."""
    for kind in model.by_id.values():
        if kind.layer in _below(model, kind):
            raise DomainError(f"{kind.name} would lie below itself.", field="children")
        if Layer.REPOSITORY in kind.children or (Layer.CATALOG in kind.children and kind.layer != Layer.REPOSITORY):
            raise DomainError("Catalogs lie directly below the root, and the root below nothing.", field="children")
    if Layer.DATASET in _below(model, model.types[Layer.REPOSITORY], Layer.CATALOG):
        raise DomainError("A dataset needs a catalog somewhere above it.", field="children")


def _below(model: Model, kind: RecordType, skipped: str = "") -> list[str]:
    found = [each for each in kind.children if each != skipped]
    for layer in found:
        found += [each for each in model.types[layer].children if each not in found and each != skipped]
    return found


def _require_no_orphans(db: Reader, before: RecordType, after: RecordType) -> None:
    parents = select(table.c.id).where(table.c.layer == before.layer).correlate(None)
    for layer in before.children.keys() - after.children.keys():
        if _exists(db, table.c.layer == layer, LIVE, table.c.parent_id.in_(parents)):
            name = before.model.types[layer].name
            raise Conflict(
                f"Records of the type {name} lie below this one. Move or delete them first.", field="children"
            )


def _exists(db: Reader, *conditions: ColumnElement[bool]) -> bool:
    return db.scalar(select(table.c.number).where(*conditions).limit(1)) is not None


def _note_places(tx: Transaction) -> None:
    pairs = ((kind.layer, child) for kind in current.of(tx).types.values() for child in kind.children)
    placement.replace(tx, [each for each in pairs if not layers.is_built_in_place(*each)])
