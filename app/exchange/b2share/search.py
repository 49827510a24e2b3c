"""Searching with B2SHARE's parameters."""

import re

from sqlalchemy import func
from sqlmodel import select

from app.accounts.user import User
from app.catalog import browsing, permissions, records
from app.catalog.record import Layer, Origin, Record, State
from app.catalog.records import RECORDS, table
from app.errors import DomainError
from app.publishing.tables import Review, Status
from app.search import any_record, query
from app.store.transaction import Reader

_SORTS = {"": "relevance", "bestmatch": "relevance", "mostrecent": "newest", "-mostrecent": "oldest"}
_FIELD = re.compile(r"""(?<!\S)(community|publication_state):"?([\w-]+)"?""")
_AND = re.compile(r"(?<!\S)(AND|\*)(?!\S)")


def communities(db: Reader, visitor: User | None) -> list[Record]:
    found = browsing.children(db, visitor, records.root(db), Layer.CATALOG)
    return [each for each in found if each.origin != Origin.HARVESTED]


def published(db: Reader, text: str, sort: str, page: int, size: int) -> tuple[int, list[Record]]:
    words, wanted = _parsed(text)
    filters = {"source": wanted["community"]} if wanted["community"] else {}
    found = query.run(db, _search(words, filters, sort, page, size))
    return found.total, [hit.record for hit in found.hits]


def drafts(db: Reader, user: User, text: str, page: int, size: int) -> tuple[int, list[Record]]:
    """The user's own and those that wait for their review, newest first."""
    words, wanted = _parsed(text)
    _search(words, {"source": [*wanted["community"], *wanted["publication_state"]]}, "", page, size)
    chosen = [table.c.state == State.DRAFT.value, table.c.collection_id.is_not(None), permissions.visible(db, user)]
    if wanted["community"]:
        chosen.append(table.c.catalog_id.in_(wanted["community"]))
    if len(states := set(wanted["publication_state"])) == 1:
        submitted = table.c.id.in_(select(Review.record_id).where(Review.status == Status.PENDING.value))
        chosen.append(submitted if states == {"submitted"} else ~submitted)
    if words:
        chosen.append(any_record.having_words(db, words, Layer.DATASET))
    newest = RECORDS.where(*chosen).order_by(table.c.number.desc()).offset((page - 1) * size).limit(size)
    return db.scalar(select(func.count()).select_from(table).where(*chosen)), records.fetch(db, newest)


def _search(words: str, filters: dict[str, list[str]], sort: str, page: int, size: int) -> query.Search:
    """Raises for anything beyond the limits of a search."""
    if sort not in _SORTS:
        raise DomainError("sort must be bestmatch, mostrecent or -mostrecent.")
    return query.Search(words, filters, _SORTS[sort], page, size, facet_size=0)


def _parsed(text: str) -> tuple[str, dict[str, list[str]]]:
    wanted: dict[str, list[str]] = {"community": [], "publication_state": []}
    for name, value in _FIELD.findall(text):
        wanted[name].append(value)
    return _AND.sub("", _FIELD.sub("", text)).strip(), wanted
