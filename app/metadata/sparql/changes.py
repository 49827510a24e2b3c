"""Whose triples the events in the journal have changed."""

from collections.abc import Iterable

from sqlalchemy import select

from app.accounts.user import UserChanged
from app.metadata import blank_nodes, terms
from app.metadata.events import MetadataChanged
from app.metadata.graph import Graph
from app.metadata.names import node_ids
from app.metadata.system_triples import account_rows, workspace_rows
from app.metadata.terms import USER, WORKSPACE, Term
from app.repository import events, paths, rows, tree
from app.store.events import Event
from app.store.transaction import Reader, Transaction


class NodesErased(Event, frozen=True):
    """All that a purge took. Afterwards the tree can no longer tell."""

    node_ids: list[int]


KINDS = (
    *(events.NodeCreated, events.VersionAdded, events.NodeMoved, events.NodeDeleted, events.NodeRestored),
    *(events.NodePurged, events.CollectionChanged),
    *(events.WorkspaceChanged, events.WorkspaceDeleted, events.MembershipChanged),
    *(UserChanged, MetadataChanged, NodesErased),
)


def on_purged(tx: Transaction, event: events.NodePurged) -> None:
    if entry := tree.get(tx, event.node_id):
        tx.emit(NodesErased(_subtree(tx, entry)))


def subjects(db: Reader, happened: Iterable[Event]) -> set[Term]:
    changed: set[Term] = set()
    node_events: list[events.NodeEvent] = []
    grants_changed = False
    for event in happened:
        match event:
            case MetadataChanged():
                changed.update(event.subjects)
            case NodesErased():
                changed.update(map(terms.of_node, event.node_ids))
            case events.NodeEvent():
                node_events.append(event)
                grants_changed |= event.node_id == event.collection_id
            case UserChanged() | events.MembershipChanged():
                changed.add(USER + event.user_id)
            case events.WorkspaceChanged():
                changed.add(WORKSPACE + event.workspace_id)
            case events.WorkspaceDeleted():
                # Who was in it is no longer known.
                everyone = db.execute(select(account_rows.c.id)).scalars()
                changed.update([WORKSPACE + event.workspace_id, *(USER + each for each in everyone)])
            case events.CollectionChanged():
                changed.add(terms.of_node(event.collection_id))
                grants_changed = True
    # A workspace's grant is a triple of that workspace, and nothing tells which held one that is gone.
    if grants_changed:
        changed.update(WORKSPACE + each for each in db.execute(select(workspace_rows.c.id)).scalars())
    return changed | _in_the_tree(db, node_events)


def _in_the_tree(db: Reader, happened: list[events.NodeEvent]) -> set[Term]:
    """The nodes, all below them, the directories above (for their dates) and whoever points at one that moved."""
    entries = tree.get_many(db, {event.node_id for event in happened})
    below = {node_id: _subtree(db, entry) for node_id, entry in entries.items()}
    places = {entry.path for entry in entries.values()}
    places.update(event.old_path for event in happened if isinstance(event, events.NodeMoved))
    places.update(event.path for event in happened if isinstance(event, events.NodePurged))
    above = node_ids(db, {ancestor for place in places for ancestor in paths.ancestors(place)})
    moves = {event.node_id for event in happened if isinstance(event, events.NodeMoved)}
    graph = Graph(db)
    pointing = graph.referrers([terms.of_node(each) for top in moves for each in below.get(top, ())])
    touched = {*above.values(), *(each for subtree in below.values() for each in subtree)}
    return {*map(terms.of_node, touched), *blank_nodes.owners(graph, pointing)}


def _subtree(db: Reader, entry: tree.Entry) -> list[int]:
    if entry.is_file:
        return [entry.id]
    return list(db.execute(select(tree.nodes.c.id).where(rows.subtree(entry))).scalars())
