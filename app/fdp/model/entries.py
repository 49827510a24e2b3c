"""The parts of the model. Their JSON is the reference implementation's and is stored, so no field may be renamed."""

from typing import Annotated, Any, ClassVar, Literal, TypeVar

import msgspec
from msgspec import Meta, field
from sqlalchemy import bindparam, delete, select

from app.errors import DomainError
from app.fdp.model.tables import ModelEntry
from app.store.columns import new_id, table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

Name = Annotated[str, Meta(max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Text = Annotated[str, Meta(max_length=5000, pattern=r"^[^\x00]*$")]
Ids = Annotated[list[Name], Meta(max_length=100)]

_table = table_of(ModelEntry)
_EDITION = "edition"
_BODY = Prepared(select(_table.c.body).where(_table.c.kind == bindparam("kind"), _table.c.id == bindparam("id")))


class Part(msgspec.Struct, rename="camel", kw_only=True):
    """Unknown keys are ignored, as the reference's clients send back what they were given."""


class Entry(Part):
    kind: ClassVar[str]


class Draft(Entry, kw_only=True):
    """A schema that is being written. It is stored under the schema's id."""

    kind = "draft"

    name: Name
    definition: str
    description: Text = ""
    abstract_schema: bool = False
    extends_schema_uuids: Ids = field(default_factory=list)
    suggested_resource_name: Name | None = None
    suggested_url_prefix: Name | None = None


class SchemaVersion(Draft, kw_only=True):
    """A released schema. Health-RI's tool refuses an answer with any further key."""

    kind = "version"

    uuid: Name
    version: Name
    version_uuid: Name
    previous_version_uuid: Name | None = None
    # Offered to other FAIR Data Points.
    published: bool = False
    latest: bool = False
    # Built in, written here, or imported.
    type: Literal["INTERNAL", "CUSTOM", "REFERENCE"] = "CUSTOM"
    origin: Text | None = None
    imported_from: Text | None = None
    target_classes: list[Text] = field(default_factory=list)


class Link(Part):
    title: Name
    property_uri: Text


class ListView(Part):
    title: Name
    tags_uri: Text | None = None
    metadata: list[Link] | None = None


class Child(Part):
    resource_definition_uuid: Name
    relation_uri: Text
    list_view: ListView | None = None


class Definition(Entry, kw_only=True):
    """A type of record."""

    kind = "type"

    name: Name
    url_prefix: Name
    metadata_schema_uuids: Ids = field(default_factory=list)
    children: Annotated[list[Child], Meta(max_length=100)] = field(default_factory=list)
    external_links: Annotated[list[Link], Meta(max_length=100)] = field(default_factory=list)


class Vocabulary(Entry, kw_only=True):
    """A SKOS file that was loaded. Without `properties` it is offered wherever an address can be given."""

    kind = "vocabulary"

    name: Name
    properties: list[Text] = field(default_factory=list)
    size: int = 0


E = TypeVar("E", bound=Entry)


def checked(stated: dict[str, Any], kind: type[E]) -> E:
    """Make an entry of its JSON, or refuse it."""
    try:
        return msgspec.convert(stated, kind)
    except msgspec.ValidationError as error:
        raise DomainError(f"This cannot be stored: {error}.") from error


def all_of(db: Reader, kind: type[E]) -> dict[str, E]:
    """Read the entries of a kind, by id."""
    rows = db.execute(select(_table.c.id, _table.c.body).where(_table.c.kind == kind.kind).order_by(_table.c.id))
    return {row.id: msgspec.json.decode(row.body, type=kind) for row in rows}


def get(db: Reader, kind: type[E], entry_id: str) -> E | None:
    row = _BODY.first(db, kind=kind.kind, id=entry_id.replace("\0", ""))
    return msgspec.json.decode(row[0], type=kind) if row else None


def put(tx: Transaction, entry_id: str, entry: Entry) -> None:
    _put(tx, entry.kind, entry_id, msgspec.json.encode(entry).decode())
    _renew(tx, entry.kind)


def remove(tx: Transaction, kind: type[Entry], entry_id: str) -> None:
    tx.execute(delete(_table).where(_table.c.kind == kind.kind, _table.c.id == entry_id))
    _renew(tx, kind.kind)


def edition(db: Reader) -> str:
    """Return a text that changes with the model in force. It is random, so a restored database cannot repeat one."""
    row = _BODY.first(db, kind=_EDITION, id="")
    return row[0] if row else ""


def _renew(tx: Transaction, kind: str) -> None:
    if kind != Draft.kind:
        _put(tx, _EDITION, "", new_id())


def _put(tx: Transaction, kind: str, entry_id: str, body: str) -> None:
    tx.execute(tx.upsert(_table, update=("body",)), {"kind": kind, "id": entry_id, "body": body})
