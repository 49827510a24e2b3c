"""The conditions that a client puts on a change: HTTP's own, and WebDAV's If header."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from app.accounts.user import User
from app.errors import DomainError, Forbidden, NotFound, PreconditionFailed
from app.repository import locks, lookup, spellings, tree
from app.repository.rule import Access
from app.repository.tree import Entry
from app.store.transaction import Reader
from app.web import conditional

MAX_IF_LISTS = 100

_HEADERS = frozenset({"if", "if-match", "if-none-match", "if-unmodified-since"})
_TERM = r"\s*(not\s*)?(?:<([^<>]*)>|\[([^\[\]]*)\])"
_LIST = re.compile(rf"[\s,]*(?:<(?P<tag>[^<>]*)>\s*)?\((?P<terms>(?:{_TERM})+)\s*\)", re.IGNORECASE)


class Term(NamedTuple):
    negated: bool
    is_etag: bool
    value: str


class IfList(NamedTuple):
    """Terms that must all hold of one path. The header holds if any of its lists does."""

    path: str | None
    terms: list[Term]


def parse_if(header: str, own_path: str, path_in: Callable[[str], str | None]) -> list[IfList]:
    lists: list[IfList] = []
    path: str | None = own_path
    position = 0
    while position < len(header):
        match = _LIST.match(header, position)
        if not match or len(lists) == MAX_IF_LISTS:
            raise DomainError("The If header cannot be read. It looks like (<lock token> [etag]).")
        path = path if match["tag"] is None else path_in(match["tag"])
        terms = re.findall(_TERM, match["terms"], re.IGNORECASE)
        lists.append(IfList(path, [Term(bool(negated), bool(etag), etag or token) for negated, token, etag in terms]))
        position = match.end()
    return lists


def require(
    db: Reader, user: User, path: str, headers: Mapping[str, str], lists: list[IfList], *, show_deleted: bool
) -> None:
    if _HEADERS.isdisjoint(headers):
        return
    try:
        entry = lookup.locate(db, user, path, show_deleted=show_deleted).entry
    except NotFound:
        entry = None
    etag = entry.etag if entry else None
    if entry:
        headers = conditional.by_time_of_writing(headers, entry.client_time, entry.written_at)
    conditional.require_match(headers, etag, entry.written_at or entry.modified_at if entry else None)
    if conditional.is_known(headers, etag, None):
        raise PreconditionFailed(f"/{path} exists, which If-None-Match rules out.")
    if lists and not any(_holds(db, user, each) for each in lists):
        raise PreconditionFailed("The If header does not hold: the lock has ended, or the item has changed.")


def _holds(db: Reader, user: User, conditions: IfList) -> bool:
    etags, tokens = _state(db, user, conditions.path)
    return all((term.value in (etags if term.is_etag else tokens)) != term.negated for term in conditions.terms)


def _state(db: Reader, user: User, path: str | None) -> tuple[set[str], set[str]]:
    """What the user may not list has neither ETag nor locks, so that a condition reveals nothing."""
    if not path:
        return set(), set()
    try:
        lookup.enter(db, user, path, Access.LIST)
    except (NotFound, Forbidden):
        return set(), set()
    path = spellings.as_stored(db, path)
    entry: Entry | None = tree.find(db, path)
    etags = {entry.etag} if entry and not entry.deleted_at else set()
    return etags, {lock.token for lock in locks.around(db, path) if locks.covers(lock, path)}
