"""The columns that name a user, found by their names, so that a new table is erased and exported with the rest."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import Column
from sqlmodel import SQLModel

# A row with the user in one of these is about them. In a column such as `created_by`, it is something that they did.
ABOUT = ("user_id", "owner_id", "principal_id", "depositor_id")


def every() -> Iterator[Column[Any]]:
    for table in SQLModel.metadata.sorted_tables:
        for column in table.c:
            is_foreign_key = any(key.column.table.name == "account" for key in column.foreign_keys)
            if is_foreign_key or column.name in ABOUT or column.name.endswith("_by"):
                yield column
