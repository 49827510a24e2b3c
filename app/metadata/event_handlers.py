"""Following the tree and the workspaces: what is moved, made at a path that was mentioned before, or purged."""

from typing import Any

from sqlalchemy import bindparam, delete, insert, select, update

from app.metadata import blank_nodes, history, saving, term_dictionary, terms
from app.metadata.events import MetadataChanged
from app.metadata.graph import Graph
from app.metadata.names import node_ids
from app.metadata.rows import MANY, change_many
from app.metadata.tables import entities, past_statements, statements
from app.metadata.terms import BLANK, MOVED_TO, VACANT, WORKSPACE, Term
from app.repository import tree
from app.repository.events import NodeCreated, NodeMoved, NodePurged, WorkspaceDeleted
from app.store.prepared import Prepared
from app.store.transaction import Transaction
from connectors.batching import batches

_VACANT_IN_RANGE = select(entities.c.id, entities.c.term).where(
    entities.c.term >= bindparam("low"), entities.c.term < bindparam("high")
)
# Runs for every new file.
_ANY_VACANT = Prepared(
    select(entities.c.id).where(entities.c.term > VACANT, entities.c.term < chr(ord(VACANT) + 1)).limit(1)
)


def on_created(tx: Transaction, event: NodeCreated) -> None:
    if _ANY_VACANT.first(tx) and (entry := tree.get(tx, event.node_id)):
        _occupy(tx, entry.path)


def on_moved(tx: Transaction, event: NodeMoved) -> None:
    _occupy(tx, event.new_path)
    if tree.find(tx, event.old_path) is None:
        vacated = VACANT + event.old_path
        ids = term_dictionary.enter(tx, [vacated, MOVED_TO])
        tx.execute(delete(statements).where(statements.c.subject == ids[vacated]))
        link = {"subject": ids[vacated], "predicate": ids[MOVED_TO], "object": event.node_id}
        tx.execute(insert(statements), link | {"added_in": saving.new_revision(tx), "position": 0})
        tx.emit(MetadataChanged([vacated]))


def on_purged(tx: Transaction, event: NodePurged) -> None:
    below = select(tree.nodes.c.id).select_from(tree.LOCATED).where(tree.at_or_below(tree.parents.c.path, event.path))
    _forget(tx, [terms.of_node(each) for each in (event.node_id, *tx.execute(below).scalars())])


def on_workspace_deleted(tx: Transaction, event: WorkspaceDeleted) -> None:
    subject = WORKSPACE + event.workspace_id
    _forget(tx, [subject])
    tx.execute(delete(entities).where(entities.c.term == subject))


def _occupy(tx: Transaction, path: str) -> None:
    """Links to a path where there was nothing now mean what is there, and its `fs:movedTo` no longer holds."""
    top = VACANT + path
    rows: Any = tx.execute(_VACANT_IN_RANGE, {"low": top, "high": f"{top}0"})
    mentioned = {term[1:]: number for number, term in rows if term == top or term.startswith(f"{top}/")}
    occupied = node_ids(tx, mentioned)
    if not occupied:
        return
    vacant = [VACANT + each for each in occupied]
    graph = Graph(tx)
    changed = blank_nodes.owners(graph, graph.referrers(vacant))
    for each, node_id in occupied.items():
        _redirect(tx, mentioned[each], node_id)
    tx.emit(MetadataChanged(vacant + changed))


def _redirect(tx: Transaction, vacant_id: int, node_id: int) -> None:
    twin = statements.alias("twin")
    same_link = (twin.c.subject == statements.c.subject, twin.c.predicate == statements.c.predicate)
    linked_already = select(twin.c.subject).where(*same_link, twin.c.object == node_id).exists()
    tx.execute(delete(statements).where(statements.c.object == vacant_id, linked_already))
    tx.execute(delete(statements).where(statements.c.subject == vacant_id))
    for table in (statements, past_statements):
        tx.execute(update(table).where(table.c.object == vacant_id).values(object=node_id))
    tx.execute(delete(entities).where(entities.c.id == vacant_id))


def _forget(tx: Transaction, subjects: list[Term]) -> None:
    """Remove all that was ever said of these, and every link to them."""
    gone = set(subjects)
    changed: dict[Term, None] = {}
    for batch in batches(subjects):
        graph = Graph(tx)
        changed.update(dict.fromkeys(blank_nodes.owners(graph, graph.referrers(batch))))
        blanks = tuple({value: None for _, _, value, _, _ in history.ever_said(graph, batch) if value[0] == BLANK})
        _erase(tx, list(graph.register.find(batch).values()))
        unreachable = blank_nodes.orphans(Graph(tx), [{"": blanks}])
        _erase(tx, list(graph.register.find(unreachable).values()))
    if survivors := [subject for subject in changed if subject not in gone]:
        tx.emit(MetadataChanged(survivors))


def _erase(tx: Transaction, ids: list[int]) -> None:
    for table in (statements, past_statements):
        for column in (table.c.subject, table.c.object):
            change_many(tx, delete(table).where(column.in_(MANY)), ids)
