"""PROPFIND. A long directory goes out page by page, each page from a snapshot of its own."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any
from urllib.parse import quote

from app.metadata import annotations
from app.repository import client_properties, files, listing, locks, lookup, paths, space, tree
from app.repository.lookup import Located
from app.repository.rule import Rights
from app.repository.tables import WriteLock
from app.repository.tree import Entry, Kind, file_etag
from app.store.transaction import Reader
from app.web.streams import Reply
from app.web.webdav import locking, multistatus, properties
from app.web.webdav.multistatus import CLOSING, DAV, OPENING
from app.web.webdav.properties import Facts, http_date, iso_date
from app.web.webdav.request import Request
from app.web.webdav.selection import Selection, selection_in
from connectors.xml import escape

PAGE = 1000
# Items that may carry locks, links and client properties, and so be large.
_UNUSUAL_PER_PAGE = 500

_NEEDS_NO_ESCAPING = re.compile(r"[A-Za-z0-9_.~-]+").fullmatch


def propfind(request: Request) -> Reply:
    depth = request.depth("1", "0", "infinity")
    if depth == "infinity":
        return multistatus.too_deep()
    lister = _Lister(request, selection_in(request.body))
    with request.hub.read() as db:
        if not request.path:
            return multistatus.reply(207, OPENING + lister.root(db, with_collections=depth == "1") + CLOSING)
        entry, rights = lookup.locate(db, request.user, request.path, show_deleted=request.show_deleted)
        entry = files.at_version(db, entry, request.version) if entry.is_file else entry
        held = locks.around(db, entry.path)
        [own] = lister.described(db, [Located(entry, rights)], held)
        page, after = lister.page(db, entry, rights, held, "") if depth == "1" and not entry.is_file else ("", None)
    if after is None:
        return multistatus.reply(207, "".join((OPENING, own, page, CLOSING)))
    start = "".join((OPENING, own, page)).encode()
    return multistatus.reply(207, chain([start], lister.later_pages(entry, rights, held, after), [CLOSING.encode()]))


class _Lister:
    def __init__(self, request: Request, selection: Selection) -> None:
        self._hub, self._user, self._selection = request.hub, request.user, selection
        self._show_deleted = request.show_deleted
        self._with_links = request.headers.get("with-metadata-links", "").lower() == "true"
        self._with_space = selection.names_any(properties.SPACE)
        self._spaces: dict[int, space.Space] = {}

    def root(self, db: Reader, *, with_collections: bool) -> str:
        found = listing.collections(db, self._user, show_deleted=self._show_deleted)
        of_root = properties.of_root([entry for entry, _ in found])
        if self._with_space:
            of_root |= properties.of_space(space.at_the_top(db, (entry.id for entry, _ in found)))
        own = self._selection.render(multistatus.href(self._hub, "", directory=True), of_root, {})
        if not with_collections:
            return own
        held = locks.on_collections(db)
        pages = (self.described(db, found[start : start + PAGE], held) for start in range(0, len(found), PAGE))
        return own + "".join(chain.from_iterable(pages))

    def described(self, db: Reader, items: Sequence[Located], held: Sequence[WriteLock]) -> list[str]:
        """Each item's part of the answer."""
        ids = [entry.id for entry, _ in items]
        collection_ids = [entry.id for entry, _ in items if entry.kind == Kind.COLLECTION]
        ownerships = listing.ownerships(db, collection_ids) if collection_ids else {}
        comments = annotations.descriptions(db, collection_ids) if collection_ids else {}
        links = annotations.links(db, ids) if self._with_links else {}
        kept = client_properties.of_nodes(db, ids)
        parts = []
        for entry, rights in items:
            own = properties.of_entry(self._hub, entry, rights) | properties.of_links(links.get(entry.id, ()))
            if ownership := ownerships.get(entry.id):
                own |= properties.of_collection(self._hub, entry, rights, ownership, comments.get(entry.id))
            if self._with_space and not entry.is_file:
                own |= properties.of_space(self._space(db, entry.collection_id, rights))
            own[f"{DAV}lockdiscovery"] = locking.discovery(db, entry, held)
            href = multistatus.href(self._hub, entry.path, directory=not entry.is_file)
            parts.append(self._selection.render(href, own, kept.get(entry.id, {})))
        return parts

    def page(
        self, db: Reader, directory: Entry, rights: Rights, held: Sequence[WriteLock], after: str
    ) -> tuple[str, str | None]:
        """The children after that name, and the name to go on from if there may be more."""
        rows = listing.brief_children(db, directory.id, after, PAGE, show_deleted=self._show_deleted)
        if not rows:
            return "", None
        more = len(rows) == PAGE
        odd = self._unusual(db, directory, rows, held)
        positions = [position for position, row in enumerate(rows) if row[0] in odd] if odd else []
        if len(positions) > _UNUSUAL_PER_PAGE:
            rows, positions, more = rows[: positions[_UNUSUAL_PER_PAGE]], positions[:_UNUSUAL_PER_PAGE], True
        unusual = tree.get_many(db, (rows[position][0] for position in positions))
        items = [Located(entry, rights) for entry in unusual.values()]
        parts = dict(zip(unusual, self.described(db, items, held), strict=True)) if items else {}
        return self._filled(directory, rights, rows, parts), rows[-1][1] if more else None

    def later_pages(
        self, directory: Entry, rights: Rights, held: Sequence[WriteLock], after: str | None
    ) -> Iterator[bytes]:
        while after is not None:
            with self._hub.read() as db:
                page, after = self.page(db, directory, rights, held, after)
            yield page.encode()

    def _space(self, db: Reader, collection_id: int, rights: Rights) -> space.Space:
        if collection_id not in self._spaces:
            self._spaces[collection_id] = space.in_collection(db, collection_id, rights)
        return self._spaces[collection_id]

    def _unusual(self, db: Reader, directory: Entry, rows: Sequence[Any], held: Sequence[WriteLock]) -> set[int]:
        """The children that the template of a plain, live file does not describe."""
        if self._with_links or any(lock.deep and locks.covers(lock, directory.path) for lock in held):
            return {row[0] for row in rows}
        locked = {lock.path.removeprefix(f"{directory.path}/") for lock in held}
        odd = {row[0] for row in rows if not (row[2] and row[-1]) or row[1] in locked}
        return odd | client_properties.holders_among(db, directory.id, rows[0][1], rows[-1][1])

    def _filled(self, directory: Entry, rights: Rights, rows: Sequence[Any], ready: dict[int, str]) -> str:
        fill = _file_template(self._selection, rights).format
        href = multistatus.href(self._hub, directory.path, directory=True)
        iri = escape(paths.iri(self._hub, directory.path)) + "/"
        parts = []
        for node_id, name, version, content_type, size, sha256, md5, created, written, _ in rows:
            if node_id in ready:
                parts.append(ready[node_id])
                continue
            text, in_href, in_iri = (name, name, name) if _NEEDS_NO_ESCAPING(name) else _spellings(name)
            dates = iso_date(int(created)), http_date(int(written))
            etag, media_type = file_etag(node_id, version), _escaped_type(content_type)
            parts.append(fill(href + in_href, text, iri + in_iri, *dates, etag, media_type, size, version, sha256, md5))
        return "".join(parts)


_escaped_type = lru_cache(maxsize=256)(escape)


def _spellings(name: str) -> tuple[str, str, str]:
    return escape(name), quote(name), escape(paths.encoded(name))


@lru_cache(maxsize=64)
def _file_template(selection: Selection, rights: Rights) -> str:
    """A plain file's part of the answer as a format string, which takes its href and then its `Facts`."""
    href, *facts = (f"\x01{position}\x02" for position in range(len(Facts._fields) + 1))
    text = selection.render(href, properties.of_file(Facts(*facts), rights), {})
    return text.translate({ord("{"): "{{", ord("}"): "}}", 1: "{", 2: "}"})
