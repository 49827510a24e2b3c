"""Adding, replacing and removing statements: all of a document, or nothing."""

from app.accounts.user import User
from app.metadata import checks, saving
from app.metadata.change import Change, Method, plan
from app.metadata.documents import Document
from app.metadata.events import MetadataChanged
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.terms import BLANK
from app.store.transaction import Reader, Transaction

__all__ = ["Method", "apply", "rehearse"]


def rehearse(db: Reader, user: User, method: Method, document: Document, graph: Graph | None = None) -> Change:
    """Check everything that `apply` would, and tell what it would do."""
    graph = graph or Graph(db)
    permissions = Permissions(graph, user)
    change = plan(graph, method, document, user.id)
    for subject in change.named:
        # PATCH may repeat what it cannot change, but must not let anyone confirm a guess at what they cannot read.
        # An administrator may repeat anything, so that loading a site again passes over what is read-only by now.
        may_repeat = method is Method.PATCH or user.is_admin
        if subject in change.touched or not (may_repeat and permissions.may_read(subject)):
            permissions.require_write(subject)
    checks.run(change, permissions)
    return change


def apply(tx: Transaction, user: User, method: Method, document: Document, graph: Graph | None = None) -> Change:
    """Check a document's change to the metadata, and store it.

    `graph` is one that the caller has already read from in this transaction, and saves reading it again.
    """
    change = rehearse(tx, user, method, document, graph)
    if change.touched:
        saving.save(tx, user, change)
        subjects, names = [subject for subject in change.touched if subject[0] != BLANK], change.before.names
        tx.emit(MetadataChanged(subjects))
        names.load(subjects)
        for subject in subjects:
            tx.audit("METADATA_DELETED" if method is Method.DELETE else "METADATA_UPDATED", iri=names.iri(subject))
    return change
