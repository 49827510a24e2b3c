"""The public URLs that this hub has had, so that stored links to its own things can follow it to a new one.

Rows name the hub's things by id where they can. This is for links that people typed, or that a protocol carried.
"""

import logging
import re
from collections.abc import Sequence

from sqlalchemy import ColumnElement, or_
from sqlmodel import select

from app.store.events import Event
from app.store.hub import Hub
from app.store.tables import PublicUrl
from app.store.transaction import Reader

# Below a former address only these were surely the hub's. The rest of that host may be another site.
ROUTES = ("fdp", "datasets", "instruments", "latest", "vault", "sword2", "api/webdav")

log = logging.getLogger(__name__)


class PublicUrlChanged(Event, frozen=True):
    """Each feature rewrites the links in its own rows."""

    former: tuple[str, ...]


class Relinker:
    """Rewrites, in any text, links to the hub at its former addresses into links to the present one."""

    def __init__(self, hub: Hub, former: Sequence[str]) -> None:
        self._present, self.former = hub.url(), former
        # One address may begin with another, so the longest is tried first, and the present one is among them.
        bases = sorted({*former, self._present}, key=len, reverse=True)
        self._link = re.compile(rf"(?:{'|'.join(map(re.escape, bases))})(?=/(?:{'|'.join(ROUTES)})(?![\w.~%-]))")

    def __call__(self, text: str) -> str:
        return self._link.sub(lambda _: self._present, text)

    def mentioned_in(self, column: ColumnElement[str]) -> ColumnElement[bool]:
        """Match the rows that may need rewriting."""
        return or_(*(column.contains(f"{each}/", autoescape=True) for each in self.former))


def relinker(db: Reader) -> Relinker:
    """Give a `Relinker` for every address that the hub has had, for what is never rewritten, such as the vault."""
    return Relinker(db.hub, [each for each in db.all(select(PublicUrl.url)) if each != db.hub.url()])


def follow(hub: Hub) -> None:
    """Note the present address, and have the links that were stored under another rewritten, in one transaction."""
    with hub.write(None) as tx:
        known = {row.url: row for row in tx.all(select(PublicUrl))}
        present = known.pop(hub.url(), None) or PublicUrl(url=hub.url(), in_use=True)
        present.in_use = True
        tx.add(present)
        if left := [row for row in known.values() if row.in_use]:
            for row in left:
                row.in_use = False
            former = tuple(sorted(row.url for row in left))
            log.info("The hub has moved from %s to %s, and its stored links follow", ", ".join(former), hub.url())
            tx.emit(PublicUrlChanged(former))
            tx.audit("PUBLIC_URL_CHANGE", former=" ".join(former), present=hub.url())
