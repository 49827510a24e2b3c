"""The three lists. Each pages by key, so the last page costs what the first does and a change skips nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from msgspec.structs import replace
from sqlalchemy import BigInteger, Text, bindparam, func, select, tuple_

from app.catalog.records import table
from app.oai import items, sets, tokens
from app.oai.tokens import Position
from app.store.hub import Hub
from app.store.prepared import Prepared
from app.store.transaction import Reader
from connectors.oai import responses
from connectors.oai.protocol import BAD_TOKEN, NO_RECORDS, OaiError

MAX_PAGE_BYTES = 20 * 1024 * 1024
_END_OF_TIME = 2**62


@dataclass
class Page:
    parts: list[bytes]
    # The datestamp at which the next page will go on, if there is one.
    continues_at: int | None = None


def of_sets(db: Reader, position: Position) -> Page:
    everything = sets.listed(db)
    rest = [(spec, name) for spec, name in everything if not position.after or spec > position.after[1]]
    if not rest:
        raise OaiError(BAD_TOKEN, "The sets have changed. Start the list again.")
    shown = rest[: db.hub.settings.oai_page_size]
    last = (0, shown[-1][0]) if len(shown) < len(rest) else None
    return _page(db.hub, replace(position, size=len(everything)), [responses.set_entry(*each) for each in shown], last)


def of_records(db: Reader, position: Position, records: items.Records | None, now: int) -> Page:
    """Return the next page of ListRecords, or without `records` of ListIdentifiers.

    `now` is the second before which all changes are committed.
    """
    size = db.hub.settings.oai_page_size
    parts: list[bytes] = []
    last = position.after
    while not parts:
        rows = _rows(db, position, last, size + 1, with_payloads=records is not None)
        if not rows:
            raise OaiError(NO_RECORDS, "No record matches.")
        written = _within_limit(records.write(rows[:size]) if records else items.headers(db.hub, rows[:size]))
        parts = list(filter(None, written))
        last = rows[len(written) - 1].datestamp, rows[len(written) - 1].id
    if len(written) == len(rows):
        return _page(db.hub, position, parts, None)
    if last and last[0] >= now and position.claims_until is None:
        position = replace(position, claims_until=now)
    return _page(db.hub, position if position.size else replace(position, size=_count(db, position)), parts, last)


def _rows(
    db: Reader, position: Position, after: tuple[int, str] | None, limit: int, *, with_payloads: bool
) -> list[items.Item]:
    earliest, latest = _span(position)
    stamp, record_id = after or (earliest, "")
    query = _page_query(position.set_spec, limit, with_payloads)
    return items.fetch(db, query, prefix=position.prefix, stamp=stamp, id=record_id, latest=latest)


@lru_cache(maxsize=64)
def _page_query(set_spec: str | None, limit: int, with_payloads: bool) -> Prepared:
    key = table.c.datestamp, table.c.id
    # With a second lower bound beside this one, SQLite may start its scan at the wrong one.
    is_later = tuple_(*key) > tuple_(bindparam("stamp", type_=BigInteger), bindparam("id", type_=Text))
    wanted = sets.members(set_spec), is_later, table.c.datestamp <= bindparam("latest")
    query = items.WITH_PAYLOADS if with_payloads else items.HEADERS
    return Prepared(query.where(*wanted).order_by(*key).limit(limit))


def _count(db: Reader, position: Position) -> int:
    selected = sets.members_by_index(position.set_spec), table.c.datestamp.between(*_span(position))
    count: int = db.scalar(select(func.count()).select_from(table).where(*selected))
    return count


def _span(position: Position) -> tuple[int, int]:
    return position.earliest or 0, _END_OF_TIME if position.latest is None else position.latest


def _within_limit(parts: Iterator[bytes]) -> list[bytes]:
    taken, size = [], 0
    for part in parts:
        taken.append(part)
        if (size := size + len(part)) > MAX_PAGE_BYTES:
            break
    return taken


def _page(hub: Hub, position: Position, parts: list[bytes], last: tuple[int, str] | None) -> Page:
    """`last` is the key of the last item if more follow. A list of one page has no token; a last page an empty one."""
    sent = position.sent + len(parts)
    if last:
        token = tokens.issue(hub, replace(position, after=last, sent=sent))
        return Page([*parts, responses.token(token, position.sent, max(position.size, sent + 1))], last[0])
    return Page([*parts, responses.token("", position.sent, sent)] if position.after else parts)
