"""The files of a collection, as far as looking into them needs."""

from typing import Any, NamedTuple

from sqlalchemy import Select, select

from app.repository import tree


class File(NamedTuple):
    path: str  # within the collection
    sha256: str
    size: int

    @classmethod
    def of(cls, row: Any) -> "File":
        return cls(row.path.partition("/")[2], row.sha256, row.size)


def files_of(collection_id: int) -> Select[Any]:
    is_file = tree.nodes.c.kind == tree.Kind.FILE.value
    entries = tree.ENTRIES.where(tree.parents.c.collection_id == collection_id, is_file, tree.LIVE).subquery()
    path = entries.c[tree.Entry._fields.index("path")].label("path")
    return select(path, entries.c.sha256, entries.c.size)
