"""Keeping the full-text index close behind the writes, at little cost to each.

New files are indexed some hundreds at a time and large changes by a job. Until then `fulltext.candidates` offers them
to every search, so none is missed.
"""

from collections.abc import Collection

from sqlalchemy import delete, func, select, text

from app.accounts.user import UserChanged
from app.metadata import terms
from app.metadata.events import MetadataChanged
from app.metadata.rows import MANY, change_many, select_many
from app.metadata.search import fulltext
from app.metadata.search.tables import backlog, progress
from app.metadata.tables import FIRST_ENTITY_ID, entities
from app.metadata.terms import NODE, USER, WORKSPACE, Term
from app.repository import rows, tree
from app.repository.events import NodeCreated, NodeMoved, NodePurged, WorkspaceChanged
from app.repository.tree import nodes
from app.store import jobs, scopes
from app.store.hub import Hub
from app.store.prepared import Prepared
from app.store.transaction import Transaction
from connectors.batching import batches

VERSION = 1
IN_PASSING = 256
PER_JOB_STEP = 2000
# Between a job's steps. Python's locks are not fair, so without it waiting writers would not get their turn.
PAUSE_SECONDS = 0.005

_LAG = Prepared(select(func.max(nodes.c.id) - fulltext.LAST_INDEXED))
_NEW_NODES = select(nodes.c.id).where(nodes.c.id > fulltext.LAST_INDEXED).order_by(nodes.c.id)
_ENTITY_IDS = select(entities.c.id).where(entities.c.term.in_(MANY))


class IndexBacklog(jobs.Task, frozen=True): ...


def on_created(tx: Transaction, _: NodeCreated) -> None:
    [(lag,)] = _LAG.all(tx)
    if tx.scope is scopes.EVERYTHING:
        is_behind = lag >= IN_PASSING and _index_new_nodes(tx, 2 * IN_PASSING, _last_node_id(tx))
    else:
        # Beside other writers, a node with a lower id may still be on its way.
        is_behind = lag >= 4 * IN_PASSING
    if is_behind:
        jobs.enqueue(tx, IndexBacklog(), once=True)


def on_moved(tx: Transaction, event: NodeMoved) -> None:
    fulltext.refresh(tx, [event.node_id])


def on_purged(tx: Transaction, event: NodePurged) -> None:
    if entry := tree.get(tx, event.node_id):
        tx.execute(
            delete(fulltext.index).where(fulltext.index.c.rowid.in_(select(nodes.c.id).where(rows.subtree(entry))))
        )


def on_metadata_changed(tx: Transaction, event: MetadataChanged) -> None:
    _changed(tx, event.subjects)


def on_user_changed(tx: Transaction, event: UserChanged) -> None:
    _changed(tx, [USER + event.user_id])


def on_workspace_changed(tx: Transaction, event: WorkspaceChanged) -> None:
    _changed(tx, [WORKSPACE + event.workspace_id])


def index_backlog(hub: Hub, _: IndexBacklog) -> None:
    with hub.write(None) as tx:
        last_node_id = _last_node_id(tx)
    more = True
    while more:
        if hub.stopping.wait(PAUSE_SECONDS):
            raise jobs.Later
        with hub.write(None, scopes.beside_uploads()) as tx:
            ids = tx.execute(select(backlog.c.id).order_by(backlog.c.id).limit(PER_JOB_STEP)).scalars().all()
            fulltext.refresh(tx, ids)
            change_many(tx, delete(backlog).where(backlog.c.id.in_(MANY)), ids)
            more = bool(ids) or _index_new_nodes(tx, PER_JOB_STEP, last_node_id)


def rebuild(hub: Hub) -> None:
    """Replace the index stretch by stretch, so that searches stay right meanwhile."""
    after: int | None = FIRST_ENTITY_ID
    while after is not None:
        if hub.stopping.wait(PAUSE_SECONDS):
            raise jobs.Later
        with hub.write(None) as tx:
            after = fulltext.refresh_range(tx, after, PER_JOB_STEP)
    index_backlog(hub, IndexBacklog())


def compact(hub: Hub) -> None:
    if hub.database.file:
        with hub.write(None) as tx:
            tx.execute(text("INSERT INTO subject_fulltext (subject_fulltext) VALUES ('optimize')"))


def _changed(tx: Transaction, subjects: Collection[Term]) -> None:
    ids = [node_id for subject in subjects if (node_id := terms.node_id(subject))]
    ids += (row.id for row in select_many(tx, _ENTITY_IDS, (each for each in subjects if each[0] != NODE)))
    if len(ids) <= IN_PASSING:
        fulltext.refresh(tx, ids)
    else:
        for batch in batches(sorted(ids), 20_000):
            tx.execute(tx.upsert(backlog), [{"id": each} for each in batch])
        jobs.enqueue(tx, IndexBacklog(), once=True)


def _last_node_id(tx: Transaction) -> int:
    """Ask in a write with no scope. No node up to this one can then be committed later."""
    return int(tx.scalar(select(func.max(nodes.c.id))) or 0)


def _index_new_nodes(tx: Transaction, at_most: int, last_node_id: int) -> bool:
    """True if there may be more."""
    if ids := tx.execute(_NEW_NODES.where(nodes.c.id <= last_node_id).limit(at_most)).scalars().all():
        fulltext.refresh(tx, ids)
        tx.execute(tx.upsert(progress, update=("last_node_id",)), {"id": 1, "last_node_id": ids[-1]})
    return len(ids) == at_most
