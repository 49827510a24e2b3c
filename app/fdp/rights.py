"""Who may read a record and its files, in the terms of WebAccessControl. It is asked of the real rules each time."""

from collections.abc import Callable

from sqlalchemy import ColumnElement, or_, select, true

from app.accounts import users
from app.accounts.tables import Account
from app.accounts.user import User
from app.catalog import files, permissions, records, review_hooks, urls
from app.catalog.record import Layer, Origin, Record
from app.catalog.tables import RecordMember
from app.fdp.graph import Graph, Node
from app.fdp.vocabulary import ACL
from app.store.columns import table_of
from app.store.transaction import Reader
from connectors.rdf import DCAT, DCT, FOAF, RDF, Literal, NamedNode

FRAGMENTS = ("rights", "authorization", "data-authorization")

_accounts, _members = table_of(Account), table_of(RecordMember)


def state(db: Reader, record: Record, graph: Graph, subject: NamedNode, base: str) -> None:
    """Add what every reader of the record is told. `base` is the built-in type that its own type is like."""
    statement, of_record, of_data = _nodes(subject)
    # DCAT-AP allows these one rights statement, so the writer's own leaves ours to dct:accessRights.
    if base not in (Layer.CATALOG, Layer.DISTRIBUTION) or not graph.values(subject, DCT.rights):
        graph.add(subject, DCT.rights, statement)
    if base in (Layer.CATALOG, Layer.DISTRIBUTION, Layer.DATA_RECORD):
        graph.add(subject, DCT.accessRights, statement)
    text = "Anyone may read this record." if record.public else "Only its members may read this record."
    _authorize(graph, statement, of_record, subject, anyone=record.public)
    if dataset := _holder_of_files(db, record):
        is_open = files.can_read(db, None, dataset)
        text += " Anyone may download the data." if is_open else " Downloading the data needs permission."
        downloads = graph.nodes(subject, DCAT.downloadURL) or [NamedNode(urls.archive(db.hub, dataset.id))]
        _authorize(graph, statement, of_data, downloads[0], anyone=is_open)
    graph.add(statement, DCT.description, Literal(text, language="en"))


def name_readers(db: Reader, visitor: User | None, record: Record, graph: Graph, subject: NamedNode) -> None:
    """Tell those who manage the record who may read what is not open."""
    dataset = _holder_of_files(db, record)
    closed = dataset if dataset and not files.can_read(db, None, dataset) else None
    if (record.public and not closed) or not permissions.can_edit(db, visitor, record):
        return
    _, of_record, of_data = _nodes(subject)
    if not record.public:
        readers = _users(db, _might_see(db, record), lambda user: permissions.can_see(db, user, record))
        graph.add(of_record, ACL.agent, *readers)
    if closed:
        graph.add(of_data, ACL.agent, *_users(db, true(), lambda user: files.can_read(db, user, closed)))


def _nodes(subject: NamedNode) -> list[NamedNode]:
    return [NamedNode(f"{subject.value}#{name}") for name in FRAGMENTS]


def _authorize(graph: Graph, statement: NamedNode, node: NamedNode, target: Node, *, anyone: bool) -> None:
    graph.add(statement, RDF.type, DCT.RightsStatement)
    graph.add(statement, DCT.isPartOf, node)
    graph.add(node, RDF.type, ACL.Authorization)
    graph.add(node, ACL.accessTo, target)
    graph.add(node, ACL.mode, ACL.Read)
    if anyone:
        graph.add(node, ACL.agentClass, FOAF.Agent)


def _holder_of_files(db: Reader, record: Record) -> Record | None:
    """The publication whose files the record stands for."""
    if record.collection_id is None:
        return None
    return records.parent(db, record) if record.origin == Origin.DERIVED else record


def _might_see(db: Reader, record: Record) -> ColumnElement[bool]:
    """Narrows down whom to ask about. Where a workspace, a collection or a review has a say, that is everyone."""
    lineage, above = {record.id: record}, record
    while parent := records.parent(db, above):
        lineage[parent.id] = above = parent
    if any(each.workspace_id or each.collection_id or review_hooks.is_waiting(db, each) for each in lineage.values()):
        return true()
    members = select(_members.c.user_id).where(_members.c.record_id.in_(list(lineage)))
    return or_(_accounts.c.is_admin, _accounts.c.id.in_(members))


def _users(db: Reader, among: ColumnElement[bool], admitted: Callable[[User], bool]) -> list[NamedNode]:
    rows = db.execute(select(_accounts).where(~_accounts.c.disabled, among).order_by(_accounts.c.id)).all()
    return [NamedNode(users.iri(db.hub, row.id)) for row in rows if admitted(User.of(row))]
