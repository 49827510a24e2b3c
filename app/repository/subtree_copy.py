"""Copying the rows of a subtree. Callers have checked access."""

from sqlalchemy import and_, func, insert, literal, select

from app.repository import client_properties, quotas, rows, tree
from app.repository.events import NodeCreated
from app.repository.rows import versions
from app.repository.tree import Entry, Kind, nodes
from app.store.transaction import Transaction


def fill(tx: Transaction, source: Entry, top_id: int, collection_id: int, top_path: str, *, deep: bool = True) -> None:
    """Make a new, empty directory or collection a copy of the source, and announce it."""
    room = quotas.room(tx, collection_id)
    below = select(nodes.c.id, nodes.c.parent_id, nodes.c.path).where(tree.at_or_below(nodes.c.path, source.path))
    wanted = below.where(tree.LIVE) if deep else below.where(nodes.c.id == source.id)
    copies = {source.id: top_id}
    total = 0
    for old in tx.execute(wanted.order_by(nodes.c.path)).all():
        path = top_path + old.path.removeprefix(source.path)
        if old.id not in copies:
            copies[old.id] = rows.insert_directory(tx, copies[old.parent_id], collection_id, path)
        client_properties.copy(tx, old.id, copies[old.id])
        size = _copy_files(tx, old.id, copies[old.id]) if deep else 0
        total += size
        quotas.require_fits(total, room)
        rows.touch_above(tx, f"{path}/", size)
    tx.emit(NodeCreated(top_id, collection_id))


def _copy_files(tx: Transaction, old_id: int, new_id: int) -> int:
    """Copy one directory's live files with a statement per table. Gives their size."""
    stamps = {name: literal(value, nodes.c[name].type) for name, value in rows.stamps(tx).items()}
    originals = (nodes.c.parent_id == old_id, nodes.c.kind == Kind.FILE.value, tree.LIVE)
    kept = {name: nodes.c[name] for name in ("name", "composed_name", "kind", "content_type")}
    new_nodes = {"parent_id": literal(new_id), "version": literal(1), **kept, **stamps}
    in_order = select(*new_nodes.values()).where(*originals).order_by(nodes.c.name)
    tx.execute(insert(nodes).from_select(list(new_nodes), in_order))

    twin = nodes.alias("twin")
    pairs = nodes.join(twin, and_(twin.c.parent_id == new_id, twin.c.name == nodes.c.name))
    content = {name: versions.c[name] for name in ("sha256", "md5", "size", "client_time")}
    made = {name: stamps[name] for name in ("created_at", "created_by")}
    firsts = {"node_id": twin.c.id, "number": literal(1), **content, **made}
    newest = pairs.join(versions, and_(versions.c.node_id == nodes.c.id, versions.c.number == nodes.c.version))
    tx.execute(
        insert(versions).from_select(list(firsts), select(*firsts.values()).select_from(newest).where(*originals))
    )

    properties = rows.client_properties
    theirs = select(twin.c.id, properties.c.name, properties.c.xml).where(*originals)
    tx.execute(
        insert(properties).from_select(
            ["node_id", "name", "xml"], theirs.select_from(pairs.join(properties, properties.c.node_id == nodes.c.id))
        )
    )
    return int(tx.scalar(select(func.sum(versions.c.size)).select_from(newest).where(*originals)) or 0)
