"""A record's state and path, and pages of its children."""

from collections.abc import Iterable
from itertools import chain
from typing import Annotated

from litestar import Response, get
from litestar.params import FromPath, QueryParameter

from app.accounts.user import User
from app.catalog import browsing, members, urls
from app.catalog.record import ROOT_ID, Layer, Record
from app.errors import NotFound
from app.fdp import navigation
from app.fdp.documents import Documents
from app.fdp.large_documents import LargeDocuments
from app.fdp.model import current
from app.store.hub import Hub
from app.web.api.bodies import Body
from app.web.dependencies import TheHub, Visitor
from app.web.fdp.answers import AnyRequest, layer_named, records_response
from app.web.fdp.members import Member, member_body
from app.web.paging import PageSize
from connectors.rdf import Triple

PageNumber = Annotated[int, QueryParameter(ge=0, le=10**9)]


class StateBody(Body):
    current: str
    children: dict[str, str]


class PathEntry(Body):
    resource_definition_uuid: str
    title: str
    parent: str | None


class Meta(Body):
    member: Member | None
    state: StateBody
    path: dict[str, PathEntry]


@get("/meta", sync_to_thread=True)
def read_root_meta(hub: TheHub, visitor: Visitor) -> Meta:
    return _meta(hub, visitor, Layer.REPOSITORY, ROOT_ID)


@get("/{layer:str}/{record_id:str}/meta", sync_to_thread=True)
def read_meta(hub: TheHub, visitor: Visitor, layer: FromPath[str], record_id: FromPath[str]) -> Meta:
    """The caller's membership, the state of the record and its children, and the path to it."""
    return _meta(hub, visitor, layer_named(hub, layer), record_id)


@get("/page/{child:str}", sync_to_thread=True)
def read_root_page(
    request: AnyRequest, hub: TheHub, visitor: Visitor, child: FromPath[str], page: PageNumber = 0, size: PageSize = 10
) -> Response[bytes]:
    return _page(request, hub, visitor, (Layer.REPOSITORY, ROOT_ID), child, page, size)


@get("/{layer:str}/{record_id:str}/page/{child:str}", sync_to_thread=True)
def read_page(
    request: AnyRequest,
    hub: TheHub,
    visitor: Visitor,
    layer: FromPath[str],
    record_id: FromPath[str],
    child: FromPath[str],
    page: PageNumber = 0,
    size: PageSize = 10,
) -> Response[bytes]:
    """The whole documents of some children, by title. Pages count from 0."""
    return _page(request, hub, visitor, (layer_named(hub, layer), record_id), child, page, size)


@get("/{layer:str}/{record_id:str}/expanded", sync_to_thread=True)
def read_expanded(
    request: AnyRequest, hub: TheHub, visitor: Visitor, layer: FromPath[str], record_id: FromPath[str]
) -> Response[bytes]:
    """The record with the descriptions of its ancestors."""
    with hub.read() as db:
        documents = LargeDocuments(db)
        record, *above = navigation.lineage(
            db, visitor, browsing.find(db, visitor, current.of(db).named(layer).layer, record_id)
        )
        parts: list[Iterable[Triple]] = [documents.whole(visitor, record), *map(documents.description, above)]
        parts += map(documents.links_from_parent, (record, *above))
        return records_response(request, documents, dict.fromkeys(chain(*parts)))


def _meta(hub: Hub, visitor: User | None, layer: str, record_id: str) -> Meta:
    with hub.read() as db:
        record = browsing.find(db, visitor, layer, record_id)
        role = members.role_of(db, visitor.id, record) if visitor else None
        children = {iri: state.upper() for iri, state in navigation.child_states(db, visitor, record).items()}
        documents = Documents(db)
        path = {
            urls.iri_of(hub, each): _path_entry(documents, each) for each in navigation.lineage(db, visitor, record)
        }
    return Meta(
        member_body(visitor, role) if visitor and role else None, StateBody(record.state.upper(), children), path
    )


def _path_entry(documents: Documents, record: Record) -> PathEntry:
    parent = record.parent_id and urls.iri(documents.hub, documents.parent_type(record).layer, record.parent_id)
    return PathEntry(documents.type_of(record).id, navigation.title(documents.hub, record), parent)


def _page(
    request: AnyRequest, hub: Hub, visitor: User | None, parent_key: tuple[str, str], child: str, number: int, size: int
) -> Response[bytes]:
    with hub.read() as db:
        documents = LargeDocuments(db)
        if documents.model.named(child).layer not in documents.model.types[parent_key[0]].children:
            raise NotFound(f"A {parent_key[0]} holds no {child}.")
        parent = browsing.find(db, visitor, *parent_key)
        last = max(0, browsing.count_children(db, visitor, parent, child) - 1) // size
        shown = browsing.children(db, visitor, parent, child, offset=number * size, limit=size)
        triples = chain(*(documents.with_children(visitor, each, documents.description(each)) for each in shown))
        targets = {"first": 0, "last": last, "prev": min(number - 1, last), "next": number + 1}
        start = f"{urls.iri_of(hub, parent)}/page/{child}"
        links = (f'<{start}?page={at}&size={size}>; rel="{rel}"' for rel, at in targets.items() if 0 <= at <= last)
        return records_response(request, documents, dict.fromkeys(triples), {"Link": ", ".join(links)})


handlers = [read_root_meta, read_meta, read_root_page, read_page, read_expanded]
