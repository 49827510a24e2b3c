"""Marking a shared entity as deleted, and taking that back. It stays readable, but leaves views and search."""

from collections import defaultdict

from sqlalchemy import update

from app.accounts.user import User
from app.errors import Conflict, DomainError, NotFound
from app.metadata import checks, labels, model, principals, saving, terms
from app.metadata.events import MetadataChanged
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.reading import subject_term
from app.metadata.system_triples import DELETED
from app.metadata.tables import entities
from app.metadata.terms import TYPE, VACANT, Term
from app.metadata.violations import refuse
from app.store.transaction import Reader, Transaction


def check_deletable(db: Reader, user: User, iri: str) -> Term:
    """Refuse unless the user may mark this shared entity as deleted."""
    graph, subject = _shared_entity(db, user, iri)
    if DELETED[0] in graph.describe(subject):
        raise NotFound(f"{iri} is deleted already.")
    return subject


def mark_deleted(tx: Transaction, user: User, iri: str) -> None:
    """Mark a shared entity as deleted, which frees its label."""
    subject, revision = check_deletable(tx, user, iri), saving.new_revision(tx)
    tx.execute(update(entities).where(entities.c.term == subject).values(deleted_in=revision))
    principals.remember(tx, subject, {DELETED[0]: (terms.instant(tx.now),)}, added_in=revision)
    tx.emit(MetadataChanged([subject]))
    tx.audit("METADATA_MARKED_AS_DELETED", iri=subject)


def undelete(tx: Transaction, user: User, iri: str) -> None:
    """Bring a deleted entity back. That is refused while another entity holds its label."""
    graph, subject = _shared_entity(tx, user, iri)
    said = graph.describe(subject)
    if DELETED[0] not in said:
        raise Conflict(f"{iri} is not deleted.")
    claims: dict[Term, dict[Term, list[Term]]] = defaultdict(dict)
    for kind, label in labels.typed_labels(said):
        claims[kind][label] = [subject]
    refuse(graph.names, checks.duplicates(graph, claims))
    revision = saving.new_revision(tx)
    tx.execute(update(entities).where(entities.c.term == subject).values(deleted_in=None, modified_in=revision))
    principals.remember(tx, subject, {DELETED[0]: said[DELETED[0]]}, removed_in=revision)
    tx.emit(MetadataChanged([subject]))
    tx.audit("METADATA_UNDELETED", iri=subject)


def _shared_entity(db: Reader, user: User, iri: str) -> tuple[Graph, Term]:
    graph = Graph(db)
    subject = subject_term(graph, iri)
    Permissions(graph, user).require_write(subject)
    if subject[0] == VACANT or not graph.describe(subject):
        raise NotFound(f"There is no entity {iri}.")
    if not model.of(db.hub).machine_only_classes.isdisjoint(graph.values(subject, TYPE)):
        raise DomainError(f"{iri} is of a system type. Files, collections and workspaces have routes of their own.")
    return graph, subject
