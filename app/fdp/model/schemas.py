"""Metadata schemas: writing a draft, releasing it as a version, and removing either. Only administrators may."""

import hashlib
from collections.abc import Iterable, Mapping

from msgspec.structs import asdict, replace

from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError, NotFound
from app.fdp.graph import Graph
from app.fdp.model import built_in, current, entries
from app.fdp.model.current import Model
from app.fdp.model.entries import Draft, SchemaVersion
from app.fdp.shapes import lint
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.rdf import SH, NamedNode


def drafts(db: Reader, user: User) -> dict[str, Draft]:
    """List the drafts by the id of their schema."""
    require_admin(user)
    return entries.all_of(db, Draft)


def draft_of(db: Reader, user: User, schema_id: str) -> Draft:
    """Return a schema's draft, or one made from its latest version."""
    require_admin(user)
    if found := entries.get(db, Draft, schema_id):
        return found
    version = asdict(latest(current.of(db), schema_id))
    return Draft(**{name: version[name] for name in Draft.__struct_fields__})


def latest(model: Model, schema_id: str) -> SchemaVersion:
    if schema_id not in model.latest:
        raise NotFound("There is no such schema.")
    return model.latest[schema_id]


def version_of(model: Model, schema_id: str, version: str) -> SchemaVersion:
    """Return one version of a schema. `version` may be the word latest."""
    newest = latest(model, schema_id)
    found = (each for each in reversed(model.versions[schema_id]) if each.version == version)
    if wanted := newest if version == "latest" else next(found, None):
        return wanted
    raise NotFound(f"The schema {newest.name} has no version {version}.")


def save_drafts(hub: Hub, user: User, given: Mapping[str, Draft]) -> None:
    """Store drafts by schema id, all or none. The shapes are checked before the transaction opens."""
    with hub.read() as db:
        model, pending = current.of(db), drafts(db, user) | dict(given)
    for schema_id, draft in given.items():
        try:
            require_sound(model, schema_id, draft, pending)
        except DomainError as error:
            raise type(error)(f"{draft.name}: {error}" if len(given) > 1 else str(error), field=error.field) from error
    with hub.write(user) as tx:
        for schema_id, draft in given.items():
            entries.put(tx, schema_id, draft)
            tx.audit("SCHEMA_DRAFT", schema=schema_id, title=draft.name)


def discard_draft(tx: Transaction, user: User, schema_id: str) -> None:
    _stored_draft(tx, user, schema_id)
    entries.remove(tx, Draft, schema_id)
    tx.audit("SCHEMA_DRAFT_DELETE", schema=schema_id)


def release(
    tx: Transaction, user: User, schema_id: str, version: str, description: str = "", *, published: bool = False
) -> SchemaVersion:
    """Make a schema's draft its latest version, which holds from now on. Stored records stay as they are."""
    draft, model = _stored_draft(tx, user, schema_id), current.of(tx)
    previous = model.latest.get(schema_id)
    if not (number := current.version_number(version)):
        raise DomainError("Give the version as three numbers, such as 1.0.0.", field="version")
    if previous and number <= (current.version_number(previous.version) or ()):
        raise DomainError(f"The version must be higher than {previous.version}.", field="version")
    new = replace(
        as_version(schema_id, draft, version), description=description or draft.description, published=published
    )
    require_parents(model, schema_id, new.extends_schema_uuids)
    _require_parents_published(model, new)
    entries.put(tx, new.version_uuid, new)
    entries.remove(tx, Draft, schema_id)
    tx.audit("SCHEMA_RELEASE", schema=schema_id, title=new.name, version=version)
    return current.of(tx).latest[schema_id]


def change_version(
    tx: Transaction, user: User, schema_id: str, version: str, name: str, description: str, *, published: bool
) -> SchemaVersion:
    """Change what a version is called, and whether other FAIR Data Points may import it."""
    found = _changeable(tx, user, schema_id, version)
    changed = replace(found, name=name.strip() or found.name, description=description, published=published)
    _require_parents_published(current.of(tx), changed)
    entries.put(tx, changed.version_uuid, changed)
    tx.audit("SCHEMA_UPDATE", schema=schema_id, version=changed.version, published=published)
    return changed


def delete_version(tx: Transaction, user: User, schema_id: str, version: str) -> None:
    """Remove a version. If it was the latest, the one before holds again."""
    found, model = _changeable(tx, user, schema_id, version), current.of(tx)
    rest = [each for each in model.versions[schema_id] if each.version_uuid != found.version_uuid]
    if rest:
        require_parents(model, schema_id, rest[-1].extends_schema_uuids)
    else:
        _require_unused(model, schema_id)
    entries.remove(tx, SchemaVersion, found.version_uuid)
    tx.audit("SCHEMA_DELETE", schema=schema_id, version=found.version)


def delete(tx: Transaction, user: User, schema_id: str) -> None:
    """Remove a schema with its versions and its draft."""
    name, model = draft_of(tx, user, schema_id).name, current.of(tx)
    if schema_id in built_in.SCHEMA_IDS:
        raise Conflict(f"{name} is built in. Delete its later versions to go back to the built-in one.")
    _require_unused(model, schema_id)
    for each in model.versions.get(schema_id, ()):
        entries.remove(tx, SchemaVersion, each.version_uuid)
    entries.remove(tx, Draft, schema_id)
    tx.audit("SCHEMA_DELETE", schema=schema_id, title=name)


def next_version(model: Model, schema_id: str) -> str:
    """Suggest the number of a schema's next release."""
    previous = model.latest.get(schema_id)
    if not previous or previous.type == "INTERNAL":
        return "1.0.0"
    major, minor, _ = current.version_number(previous.version) or (1, 0, 0)
    return f"{major}.{minor + 1}.0"


def plain_name(name: str) -> str:
    """Spell a name so that `DataService` and `Data Service` are the same."""
    return "".join(filter(str.isalnum, name.casefold()))


def fingerprint(pending: Mapping[str, Draft]) -> str:
    return hashlib.sha256(repr(sorted(pending.items())).encode()).hexdigest()


def parents_first(pending: Mapping[str, Draft]) -> list[str]:
    """Order drafts for release, so that each comes after those that it extends."""
    found: list[str] = []
    while waiting := [key for key in pending if key not in found]:
        free = [key for key in waiting if set(pending[key].extends_schema_uuids).isdisjoint(waiting)]
        found += free or waiting
    return found


def as_version(schema_id: str, draft: Draft, version: str) -> SchemaVersion:
    new = SchemaVersion(**asdict(draft), uuid=schema_id, version=version, version_uuid=new_id())
    new.target_classes = target_classes(new)
    return new


def target_classes(schema: SchemaVersion) -> list[str]:
    """List the classes of the records that a schema is about, as against those of the nodes that hang from them."""
    graph = Graph(current.triples_of(schema))
    nested = {each.object for each in graph if each.predicate == SH.node}
    stated = (each for each in graph if each.predicate == SH.targetClass and each.subject not in nested)
    classes = list(dict.fromkeys(each.object.value for each in stated if isinstance(each.object, NamedNode)))
    # The built-in Resource, which a draft may start from, has shapes for agents and containers that no shape names.
    common = current.triples_of(built_in.schemas()[built_in.RESOURCE_SCHEMA])
    parts = {getattr(each.object, "value", None) for each in common if each.predicate == SH.targetClass}
    fallback = built_in.schemas()[schema.uuid].target_classes if schema.uuid in built_in.SCHEMA_IDS else classes
    return [each for each in classes if each not in parts] or fallback


def require_sound(model: Model, schema_id: str, draft: Draft, pending: Mapping[str, Draft]) -> None:
    """Refuse a draft that could not be released. It may name shapes of the other schemas and of `pending`."""
    if not draft.name.strip():
        raise DomainError("A schema needs a name.", field="name")
    require_parents(
        model, schema_id, [each for each in draft.extends_schema_uuids if each in model.latest or each not in pending]
    )
    others = {key: each.definition for key, each in {**model.latest, **pending}.items() if key != schema_id}
    lint.require_sound(draft.definition, others)


def require_parents(model: Model, schema_id: str, parent_ids: Iterable[str]) -> None:
    for each in parent_ids:
        if each == schema_id or any(above.uuid == schema_id for above in model.with_ancestors([each])):
            raise DomainError("A schema cannot extend itself, or one that extends it.", field="extends")
        if each not in model.latest:
            raise DomainError(f"The schema {each}, which this one extends, has no released version.", field="extends")


def _require_parents_published(model: Model, version: SchemaVersion) -> None:
    """Every FAIR Data Point has the built-in ones."""
    above = model.with_ancestors(version.extends_schema_uuids) if version.published else []
    if private := [each.name for each in above if not each.published and each.type != "INTERNAL"]:
        raise DomainError(f"Offer {', '.join(private)} to others first: this schema extends it.", field="published")


def _require_unused(model: Model, schema_id: str) -> None:
    users = [each.name for each in model.latest.values() if schema_id in each.extends_schema_uuids]
    users += (each.name for each in model.by_id.values() if schema_id in each.definition.metadata_schema_uuids)
    if users:
        raise Conflict(f"The schema is used by {', '.join(users)}. Change those first.")


def _stored_draft(db: Reader, user: User, schema_id: str) -> Draft:
    require_admin(user)
    if draft := entries.get(db, Draft, schema_id):
        return draft
    raise NotFound("There is no draft of such a schema.")


def _changeable(db: Reader, user: User, schema_id: str, version: str) -> SchemaVersion:
    require_admin(user)
    found = version_of(current.of(db), schema_id, version)
    if found.type == "INTERNAL":
        raise Conflict("The built-in version stays as it is. Release another in its place.")
    return found
