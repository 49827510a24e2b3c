"""Properties that clients keep on a file or directory for their own use. The hub gives them no meaning."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sqlalchemy import bindparam, delete, func, insert, literal, select

from app.accounts.user import User
from app.errors import StorageFull
from app.repository import locks, lookup
from app.repository.rows import client_properties as _properties
from app.repository.rule import Access
from app.repository.tree import nodes
from app.store.prepared import PreparedChange
from app.store.transaction import Reader, Transaction

# Windows keeps a file's modification time in this one.
WIN32_TIME = "{urn:schemas-microsoft-com:}Win32LastModifiedTime"
MAX_PER_NODE = 200
MAX_CHARACTERS_PER_NODE = 64 * 1024

_FORGET_TIME = PreparedChange(
    delete(_properties).where(_properties.c.node_id == bindparam("node"), _properties.c.name == WIN32_TIME)
)
_OF_NODES = select(_properties).where(_properties.c.node_id.in_(bindparam("node_ids", expanding=True)))
_HOLDERS = (
    select(_properties.c.node_id)
    .join(nodes)
    .where(nodes.c.parent_id == bindparam("parent_id"))
    .where(nodes.c.name >= bindparam("first"), nodes.c.name <= bindparam("last"))
)


def of_nodes(db: Reader, node_ids: Sequence[int]) -> dict[int, dict[str, str]]:
    """Give each node's properties, as XML elements by name."""
    grouped: dict[int, dict[str, str]] = defaultdict(dict)
    for row in db.execute(_OF_NODES, {"node_ids": node_ids}):
        grouped[row.node_id][row.name] = row.xml
    return dict(grouped)


def holders_among(db: Reader, parent_id: int, first_name: str, last_name: str) -> set[int]:
    """Find the children of a directory, in that range of names, that have any properties."""
    return set(db.execute(_HOLDERS, {"parent_id": parent_id, "first": first_name, "last": last_name}).scalars())


def change(
    tx: Transaction, user: User, path: str, changes: dict[str, str | None], *, tokens: Collection[str] = ()
) -> None:
    """Set an item's properties by name. None removes one."""
    entry, _ = lookup.locate(tx, user, path, Access.WRITE)
    locks.require_unlocked(tx, user, entry.path, tokens, deep=False)
    on_node = _properties.c.node_id == entry.id
    tx.execute(delete(_properties).where(on_node, _properties.c.name.in_(changes)))
    if added := [{"node_id": entry.id, "name": name, "xml": xml} for name, xml in changes.items() if xml]:
        tx.execute(insert(_properties), added)
    sizes = tx.execute(select(func.length(_properties.c.xml)).where(on_node)).scalars().all()
    if len(sizes) > MAX_PER_NODE or sum(sizes) > MAX_CHARACTERS_PER_NODE:
        raise StorageFull(f"An item holds at most {MAX_PER_NODE} properties, of {MAX_CHARACTERS_PER_NODE} characters.")
    tx.audit("FS_PROPPATCH", path=f"/{path}", success=True)


def forget_time(tx: Transaction, node_id: int) -> None:
    """Remove the modification time that Windows left on a file, which no longer holds."""
    _FORGET_TIME.run(tx, node=node_id)


def copy(tx: Transaction, source_id: int, target_id: int) -> None:
    """Give the target the source's properties in place of its own."""
    tx.execute(delete(_properties).where(_properties.c.node_id == target_id))
    copies = select(literal(target_id), _properties.c.name, _properties.c.xml).where(_properties.c.node_id == source_id)
    tx.execute(insert(_properties).from_select(["node_id", "name", "xml"], copies))
