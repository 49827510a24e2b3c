from typing import Any
from urllib.parse import urlencode

from litestar import Request, Response, get, route
from litestar.params import FromPath, FromQuery

from app.accounts.user import User
from app.catalog import citation_url, permissions, presentation, signposts, urls
from app.catalog.record import Record
from app.instruments import description, exports, extensions, registry, uses
from app.store.transaction import Reader
from app.web.dependencies import TheHub, Visitor
from app.web.negotiation import negotiate
from app.web.pages import rendering
from app.web.pages.paging import Pager
from app.web.paging import PageNumber
from connectors.dataset import Identifier
from connectors.signposting.links import write_header

PAGE_SIZE = 20
_BY_MEDIA_TYPE = {each.media_type: each for each in exports.BY_NAME.values()}


@get("/instruments", sync_to_thread=True)
def instruments_page(hub: TheHub, visitor: Visitor, q: FromQuery[str] = "", page: PageNumber = 1) -> Response[bytes]:
    with hub.read() as db:
        found = registry.search(db, visitor, q, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE)
    return rendering.page(
        hub,
        "instruments/list.html",
        user=visitor,
        text=q,
        rows=[(each, description.stored(each)) for each in found.instruments],
        pager=Pager(page, found.total, PAGE_SIZE, lambda number: f"?{urlencode({'q': q, 'page': number})}"),
        can_register=registry.can_register(hub, visitor),
    )


@route("/instruments/{instrument_id:str}", http_method=["GET", "HEAD"], sync_to_thread=True)
def instrument_page(
    request: Request[Any, Any, Any], hub: TheHub, visitor: Visitor, instrument_id: FromPath[str], page: PageNumber = 1
) -> Response[bytes]:
    with hub.read() as db:
        try:
            record = registry.find(db, visitor, instrument_id)
        except permissions.Withdrawn as withdrawn:
            return _tombstone(db, visitor, withdrawn.record)
        export = _BY_MEDIA_TYPE.get(negotiate(request.headers.get("accept"), ["text/html", *_BY_MEDIA_TYPE]))
        if export:
            answer = Response(export.render(db, record), media_type=export.media_type)
        else:
            answer = _landing_page(db, visitor, record, page)
    answer.set_header("Link", write_header(exports.signposts(hub, record)))
    answer.set_header("Vary", "Accept")
    return answer


def _landing_page(db: Reader, visitor: User | None, record: Record, page: int) -> Response[bytes]:
    hub, about = db.hub, description.stored(record)
    return rendering.page(
        hub,
        "instruments/instrument.html",
        user=visitor,
        record=record,
        about=about,
        own_fields=list(extensions.values_of(hub, about)),
        cite_as=citation_url.address(hub, record),
        links=exports.signposts(hub, record),
        exports={each.label: exports.url(hub, record, name) for name, each in exports.BY_NAME.items()},
        datasets=uses.public_datasets(db, record, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE),
        pager=Pager(page, uses.count_public(db, record), PAGE_SIZE),
        can_edit=permissions.can_edit(db, visitor, record),
        iri_of=lambda other: urls.iri_of(hub, other),
        Identifier=Identifier,
    )


def _tombstone(db: Reader, visitor: User | None, record: Record) -> Response[bytes]:
    tombstone, links = presentation.tombstone(db.hub, record), signposts.of_tombstone(db.hub, record)[:1]
    return rendering.page(
        db.hub, "public/tombstone.html", status=410, user=visitor, tombstone=tombstone, links=links, newer=None
    )


HANDLERS = [instruments_page, instrument_page]
