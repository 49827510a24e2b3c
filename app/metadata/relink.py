"""Making statements about the hub's datasets and instruments follow a change of its public URL."""

from sqlalchemy import select, update

from app.metadata import blank_nodes
from app.metadata.events import MetadataChanged
from app.metadata.graph import Graph
from app.metadata.tables import entities
from app.repository.paths import WEBDAV_ROOT
from app.store.public_urls import PublicUrlChanged, Relinker
from app.store.transaction import Transaction


def relink_entities(tx: Transaction, moved: PublicUrlChanged) -> None:
    """Rename each such IRI, unless the new one is in use too. Files are named by id, and need nothing."""
    relink, tree_root = Relinker(tx.hub, moved.former), tx.hub.url(WEBDAV_ROOT)
    renamed: dict[str, str] = {}
    for former in moved.former:
        below = select(entities.c.id, entities.c.term).where(
            entities.c.term > f"{former}/", entities.c.term < f"{former}0"
        )
        for row in tx.execute(below).all():
            term = relink(row.term)
            if not term.startswith(tree_root) and not tx.scalar(select(entities.c.id).where(entities.c.term == term)):
                tx.execute(update(entities).where(entities.c.id == row.id).values(term=term))
                renamed[row.term] = term
    if renamed:
        graph, terms = Graph(tx), list(renamed.values())
        tx.emit(MetadataChanged([*terms, *blank_nodes.owners(graph, graph.referrers(terms))]))
