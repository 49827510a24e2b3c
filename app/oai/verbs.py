"""Answering an OAI-PMH request. Everyone is anonymous here."""

import time
from datetime import UTC, datetime

from sqlalchemy import func, select

from app.catalog import records
from app.catalog.records import table
from app.oai import items, lists, payloads, tokens
from app.oai.clock import clock
from app.oai.lists import Page
from app.oai.tokens import Position
from app.store.hub import Hub
from app.store.prepared import Prepared
from app.store.transaction import Reader
from connectors.oai import arguments, responses
from connectors.oai.arguments import TOKEN, Request
from connectors.oai.protocol import CANNOT_DISSEMINATE, NO_SUCH_ID, OaiError

PATH = "/oai"
_SAMPLE_ID = "00000000-0000-4000-8000-000000000000"


def respond(hub: Hub, query: bytes) -> bytes:
    """Answer an OAI-PMH query string or form body with XML, errors of the protocol included."""
    request, position, now = None, None, clock(hub).now()
    try:
        request = arguments.parse(query)
        position = _position(hub, request)
        page = _answer(hub, request, position, now)
        if page.continues_at is not None and page.continues_at >= now.timestamp():
            # Another change in this very second could sort before the token, so let the second end first.
            time.sleep(min(1, max(0, page.continues_at + 1 - time.time())))
            now = clock(hub).now()
            page = _answer(hub, request, position, now)
    except OaiError as error:
        return responses.failure(hub.url(PATH), _claimed(now, position), request, error)
    return responses.success(hub.url(PATH), _claimed(now, position), request, page.parts)


def _claimed(now: datetime, position: Position | None) -> datetime:
    if position is None or position.claims_until is None:
        return now
    return datetime.fromtimestamp(position.claims_until, UTC)


def _answer(hub: Hub, request: Request, position: Position, now: datetime) -> Page:
    with hub.read() as db:
        writer = items.Records(db, position.prefix)
        match request.verb:
            case "Identify":
                page = _identify(db)
            case "ListMetadataFormats":
                page = _list_formats(db, request.arguments.get("identifier"))
            case "ListSets":
                page = lists.of_sets(db, position)
            case "GetRecord":
                page = _get_record(db, request.arguments["identifier"], position.prefix, writer)
            case _:
                wanted = writer if request.verb == "ListRecords" else None
                page = lists.of_records(db, position, wanted, int(now.timestamp()))
    payloads.keep(hub, writer.newly_rendered)
    return page


def _position(hub: Hub, request: Request) -> Position:
    if TOKEN in request.arguments:
        return tokens.redeem(hub, request.verb, request.arguments[TOKEN])
    prefix = request.arguments.get("metadataPrefix", "")
    if prefix and prefix not in payloads.OFFERED:
        raise OaiError(CANNOT_DISSEMINATE, f"The formats on offer are {', '.join(payloads.OFFERED)}.")
    earliest, latest = (int(each.timestamp()) if each else None for each in (request.earliest, request.latest))
    return Position(request.verb, prefix, request.arguments.get("set"), earliest, latest)


def _identify(db: Reader) -> Page:
    hub, founded = db.hub, records.root(db).created_at
    oldest = db.scalar(select(func.min(table.c.datestamp)))
    identity = responses.identity(
        name=hub.settings.site_name,
        base_url=hub.url(PATH),
        email=hub.settings.contact_email,
        earliest=founded if oldest is None else min(founded, datetime.fromtimestamp(oldest, UTC)),
        repository=hub.settings.oai_repository_identifier,
        sample=items.identifier_prefix(hub) + _SAMPLE_ID,
    )
    return Page([identity])


def _list_formats(db: Reader, identifier: str | None) -> Page:
    if identifier:
        _find(db, items.HEADER_BY_ID, identifier)
    return Page([responses.metadata_format(each) for each in payloads.OFFERED.values()])


def _get_record(db: Reader, identifier: str, prefix: str, writer: items.Records) -> Page:
    [record] = writer.write([_find(db, items.WITH_PAYLOAD_BY_ID, identifier, prefix)])
    if not record:
        raise OaiError(CANNOT_DISSEMINATE, f"This record cannot be written as {prefix}.")
    return Page([record])


def _find(db: Reader, query: Prepared, identifier: str, prefix: str = "") -> items.Item:
    record_id = identifier.removeprefix(items.identifier_prefix(db.hub))
    found = items.fetch(db, query, id=record_id, prefix=prefix)
    if not found or record_id == identifier:
        raise OaiError(NO_SUCH_ID, "There is no record with this identifier.")
    return found[0]
