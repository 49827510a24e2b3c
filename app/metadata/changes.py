"""Adding, replacing and removing statements: all of a document, or nothing."""

from collections.abc import Callable

from app.accounts.user import User
from app.metadata import checks, conflicts, saving
from app.metadata.change import Change, Method, plan
from app.metadata.documents import Document
from app.metadata.events import MetadataChanged
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.terms import BLANK
from app.store import journal, scopes
from app.store.audit import AuditedEach
from app.store.hub import Hub, require_writing_credential
from app.store.transaction import Reader, Transaction

__all__ = ["Method", "apply", "load", "rehearse", "write"]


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
    _store(tx, user, method, change)
    return change


def load(hub: Hub, user: User, method: Method, document: Document) -> None:
    """Check a document's change and store it, in a transaction of its own."""
    write(hub, user, method, lambda graph: rehearse(graph.db, user, method, document, graph))


def write(hub: Hub, user: User, method: Method, rehearsal: Callable[[Graph], Change]) -> None:
    """Check a change while others go on writing, and hold them up only to store it.

    `rehearsal` calls `rehearse` on the graph given. It runs again, under the lock, if a commit has come in between
    that could alter its verdict.
    """
    require_writing_credential(user)
    with hub.read() as db:
        sequence, change = journal.head(db), rehearsal(Graph(db))
    if not change.touched:
        return
    collections = change.before.names.collections
    with hub.write(user, scopes.beside_uploads(collections)) as tx:
        if conflicts.any_since(tx, sequence, collections):
            del change
            change = rehearsal(Graph(tx))
        else:
            change.move_to(tx)
        _store(tx, user, method, change)


def _store(tx: Transaction, user: User, method: Method, change: Change) -> None:
    if not change.touched:
        return
    saving.save(tx, user, change)
    subjects, names = [subject for subject in change.touched if subject[0] != BLANK], change.before.names
    tx.emit(MetadataChanged(subjects))
    names.load(subjects)
    name = "METADATA_DELETED" if method is Method.DELETE else "METADATA_UPDATED"
    tx.emit(AuditedEach(name, "iri", [names.iri(subject) for subject in subjects]))
