"""Column types that mean the same on SQLite and PostgreSQL."""

import uuid
from typing import Any

from sqlalchemy import BigInteger, Integer, Table, Text
from sqlmodel import SQLModel

SQLModel.metadata.naming_convention = {
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    "fk": "fk_%(table_name)s_%(column_0_N_name)s",
    "pk": "pk_%(table_name)s",
}
# Rows are never validated, so Pydantic need not prepare that for each table at every start.
SQLModel.model_config["defer_build"] = True

# A 64-bit key. SQLite numbers rows by itself only when the column says INTEGER.
Serial: Any = BigInteger().with_variant(Integer(), "sqlite")
# Text that sorts by code point, so that ranges over it can use an index.
SortableText: Any = Text().with_variant(Text(collation="C"), "postgresql")
# Table option: the number of a removed row is never given out again.
NEVER_REUSE_IDS = {"sqlite_autoincrement": True}


def new_id() -> str:
    return str(uuid.uuid4())


def table_of(model: type[SQLModel]) -> Table:
    """The Core table of a model, for statements that should not pay for objects."""
    return SQLModel.metadata.tables[str(model.__tablename__)]
