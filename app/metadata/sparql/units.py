"""Subjects as units of the index, each in the graph of its collection or workspace, or else in the shared one."""

from collections.abc import Iterator, Sequence

from sqlalchemy import select

from app.metadata import projection, stored, terms
from app.metadata.names import Names
from app.metadata.rows import MANY, select_many
from app.metadata.system_triples import GRANTS, account_rows, grant_rows
from app.metadata.term_dictionary import Register
from app.metadata.terms import MOVED_TO, NODE, USER, VACANT, WORKSPACE, Term
from app.repository import tree
from app.store.transaction import Reader
from connectors import rdf
from connectors.sparql.store import Unit

SHARED, ADMINS_ONLY = "shared", "admins"

_USERS_GRANTS = select(grant_rows).where(
    grant_rows.c.collection_id.in_(MANY), grant_rows.c.principal_id == account_rows.c.id, grant_rows.c.level.in_(GRANTS)
)


def collection_graph(collection_id: int) -> str:
    return f"collection-{collection_id}"


def workspace_graph(workspace_id: str) -> str:
    return f"workspace-{workspace_id}"


def of(db: Reader, subjects: Sequence[Term]) -> list[Unit]:
    """A user's grant names a collection, so it goes with that collection and not with the user."""
    entries = tree.get_many(db, (int(each[1:]) for each in subjects if each[0] == NODE))
    described = projection.triples_of(db, subjects)
    for holder, grant in _users_grants(db, [each.id for each in entries.values() if not each.parent_id]):
        described[holder].append(grant)
    units = []
    for number, (subject, triples) in enumerate(described.items()):
        if subject[0] == USER:
            triples = [each for each in triples if each.predicate.value not in GRANTS.values()]
        units.append(Unit(subject, _graph(db, subject, entries), [_with_own_blanks(each, number) for each in triples]))
    return units


def _users_grants(db: Reader, collection_ids: list[int]) -> Iterator[tuple[Term, rdf.Triple]]:
    names = Names(db)
    for row in select_many(db, _USERS_GRANTS, collection_ids):
        collection = terms.of_node(row.collection_id)
        yield collection, names.triples(USER + row.principal_id, {GRANTS[row.level]: (collection,)})[0]


def _graph(db: Reader, subject: Term, entries: dict[int, tree.Entry]) -> str:
    if subject[0] == WORKSPACE:
        return workspace_graph(subject[1:])
    if subject[0] not in (NODE, VACANT):
        return SHARED
    entry = entries.get(int(subject[1:])) if subject[0] == NODE else _moved_within(db, subject)
    return collection_graph(entry.collection_id) if entry else ADMINS_ONLY


def _moved_within(db: Reader, vacant: Term) -> tree.Entry | None:
    """What the path has moved to, unless the link would tell one collection's readers about another."""
    said = stored.descriptions(db, Register(db).find([vacant]).values(), [MOVED_TO])
    target = next((tree.get(db, terms.node_id(each[MOVED_TO][0]) or 0) for each in said.values() if each), None)
    name, _, below = vacant[1:].partition("/")
    origin = tree.find(db, name)
    return target if target and (not below or (origin and origin.id == target.collection_id)) else None


def _with_own_blanks(triple: rdf.Triple, unit: int) -> rdf.Triple:
    """Subjects that share a blank node each get a copy, since each is replaced, and may be read, by itself."""
    subject, predicate, value = triple.subject, triple.predicate, triple.object
    if type(subject) is not rdf.BlankNode and type(value) is not rdf.BlankNode:
        return triple
    return rdf.Triple(
        rdf.BlankNode(f"{subject.value}u{unit}") if type(subject) is rdf.BlankNode else subject,
        predicate,
        rdf.BlankNode(f"{value.value}u{unit}") if type(value) is rdf.BlankNode else value,
    )
