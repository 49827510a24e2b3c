"""A statement's subject and object are each a node's id (positive) or an entity's (negative): join either directly."""

from datetime import datetime

from sqlalchemy import Double, Index, text
from sqlmodel import Field, SQLModel

from app.store.columns import NEVER_REUSE_IDS, Serial, SortableText, table_of

# Entities are numbered upwards from here, because indexes grow best at their end.
FIRST_ENTITY_ID = -(2**31)
# PostgreSQL indexes values of up to about 2,700 bytes.
INDEXED_LABEL_LENGTH = 600


def _index_where_set(*columns: str, column: str) -> Index:
    condition = text(f"{column} IS NOT NULL")
    return Index(None, *columns, sqlite_where=condition, postgresql_where=condition)


class Revision(SQLModel, table=True):
    """One write to the metadata."""

    __tablename__ = "metadata_revision"
    __table_args__ = NEVER_REUSE_IDS

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    at: datetime
    user_id: str | None = None


class Entity(SQLModel, table=True):
    """A number for each term that is neither a node nor a literal; predicates and classes too.

    `type_id` and `label` repeat the main type and the start of the main label, for look-up. Users and workspaces have
    them too; blank nodes never. The columns ending in `_in` are revisions.
    """

    __tablename__ = "entity"
    __table_args__ = (_index_where_set("type_id", "label", column="type_id"),)

    id: int = Field(primary_key=True, sa_type=Serial, sa_column_kwargs={"autoincrement": False})
    term: str = Field(unique=True, sa_type=SortableText)
    type_id: int | None = Field(default=None, sa_type=Serial)
    label: str | None = Field(default=None, sa_type=SortableText)
    created_in: int | None = Field(default=None, sa_type=Serial)
    modified_in: int | None = Field(default=None, sa_type=Serial)
    deleted_in: int | None = Field(default=None, sa_type=Serial)


class Alias(SQLModel, table=True):
    """The other pairs of type and label, for the entity that has several of either."""

    __tablename__ = "entity_alias"

    type_id: int = Field(primary_key=True, sa_type=Serial)
    label: str = Field(primary_key=True, sa_type=SortableText)
    entity_id: int = Field(primary_key=True, index=True, sa_type=Serial)


class Statement(SQLModel, table=True):
    """What a person said. It has an `object`, or else the `tag` and `text` of a literal and perhaps its `magnitude`."""

    __tablename__ = "statement"
    __table_args__ = (
        _index_where_set("object", "predicate", "subject", column="object"),
        _index_where_set("predicate", "magnitude", "subject", column="magnitude"),
        {"sqlite_with_rowid": False},
    )

    subject: int = Field(primary_key=True, sa_type=Serial)
    predicate: int = Field(primary_key=True, sa_type=Serial)
    added_in: int = Field(primary_key=True, sa_type=Serial)
    # Its place among the values that were added together.
    position: int = Field(primary_key=True)
    object: int | None = Field(default=None, sa_type=Serial)
    tag: str | None = None
    text: str | None = None
    magnitude: float | None = Field(default=None, sa_type=Double)


class PastStatement(SQLModel, table=True):
    """History that `Statement` cannot tell: what was removed, and changes to what is kept in other tables."""

    __tablename__ = "past_statement"

    id: int = Field(default=None, primary_key=True, sa_type=Serial)
    subject: int = Field(index=True, sa_type=Serial)
    predicate: int = Field(sa_type=Serial)
    object: int | None = Field(default=None, index=True, sa_type=Serial)
    tag: str | None = None
    text: str | None = None
    added_in: int | None = Field(default=None, sa_type=Serial)
    removed_in: int | None = Field(default=None, sa_type=Serial)


revisions, entities, aliases = table_of(Revision), table_of(Entity), table_of(Alias)
statements, past_statements = table_of(Statement), table_of(PastStatement)
