"""Names that differ only in how their accents are encoded are one name, which keeps the spelling it was made with.

Release 0.1.0 told them apart. Where it stored two, each is still reached by its own spelling.
"""

import unicodedata
from typing import Any

from sqlalchemy import ColumnElement, bindparam, select

from app.repository.tables import Node
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader

_nodes = table_of(Node)
_parents = _nodes.alias("parent")


def _namesakes(*within: ColumnElement[Any]) -> list[Prepared]:
    """A query for each index, since an OR might read the whole directory."""
    found = select(_nodes.c.name, _nodes.c.deleted_at).where(*within)
    return [Prepared(found.where(each == bindparam("composed"))) for each in (_nodes.c.name, _nodes.c.composed_name)]


_AT_THE_TOP = _namesakes(_nodes.c.parent_id.is_(None))
_IN_DIRECTORY = _namesakes(_nodes.c.parent_id == _parents.c.id, _parents.c.path == bindparam("parent"))


def composed(text: str) -> str:
    """Give the form that all spellings of a name or path have in common (NFC)."""
    return unicodedata.normalize("NFC", text)


def name_columns(name: str) -> dict[str, str | None]:
    """Give what a node's row stores of its name."""
    common = composed(name)
    return {"name": name, "composed_name": None if common == name else common}


def as_stored(db: Reader, path: str, *, show_deleted: bool = False) -> str:
    """Spell a path as the tree does, as far as it exists. A live item goes before a deleted one, unless those show."""
    if path.isascii():
        return path
    stored = ""
    for name in path.split("/"):
        spelled = name if name.isascii() else _in_directory(db, stored, name, show_deleted)
        stored = f"{stored}/{spelled}" if stored else spelled
    return stored


def not_plain(db: Reader, directory: str, names: list[str]) -> set[str]:
    """Give those of the names that are not composed, or that the directory holds in another spelling."""
    accented = (name for name in names if not name.isascii())
    return {name for name in accented if not name == composed(name) == _in_directory(db, directory, name, False)}


def _in_directory(db: Reader, parent: str, name: str, show_deleted: bool) -> str:
    queries = _IN_DIRECTORY if parent else _AT_THE_TOP
    found = [row for query in queries for row in query.all(db, parent=parent, composed=composed(name))]
    ranked = sorted((bool(deleted_at) and not show_deleted, each != name, each) for each, deleted_at in found)
    return ranked[0][-1] if ranked else name
