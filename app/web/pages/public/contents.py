"""The list of a dataset's files, on its landing page and on pages of its own."""

from collections.abc import Mapping
from typing import NamedTuple

from litestar import Response, get
from litestar.params import FromPath

from app.accounts.user import User
from app.catalog import browsing, files, presentation, urls
from app.catalog.record import Layer, Record
from app.store.transaction import Reader
from app.web.dependencies import TheHub, Visitor
from app.web.pages import rendering
from app.web.pages.paging import Pager
from app.web.pages.public import file_previews
from app.web.paging import PageNumber
from connectors.dataset import Distribution
from connectors.formats.tidy import tidy_distribution

PAGE_SIZE = 500


class FilePage(NamedTuple):
    rows: list[Distribution]
    total: int
    size: int | None = None
    # The ZIP of all files, where we hold them.
    archive: str | None = None
    # Routes, by the paths of the files that have one.
    previews: Mapping[str, str] = {}


def file_page(db: Reader, visitor: User | None, record: Record, *, size: int, page: int = 1) -> FilePage | None:
    """None if the files are closed to the visitor."""
    offset = (page - 1) * size
    if record.collection_id is None:
        listed = list(filter(None, map(tidy_distribution, presentation.describe(db, record).distributions)))
        return FilePage(listed[offset : offset + size], len(listed))
    if not files.can_read(db, visitor, record):
        return None
    rows = [
        files.as_distribution(db.hub, record, each) for each in files.listing(db, record, offset=offset, limit=size)
    ]
    previews = {each.title: route for each in rows if each.title and (route := file_previews.route_of(record.id, each))}
    return FilePage(rows, *files.totals(db, record.collection_id), urls.archive(db.hub, record.id), previews)


@get("/datasets/{dataset_id:str}/contents", sync_to_thread=True, exception_handlers={Exception: rendering.error_page})
def list_contents(
    hub: TheHub,
    visitor: Visitor,
    dataset_id: FromPath[str],
    page: PageNumber = 1,
) -> Response[bytes]:
    with hub.read() as db:
        record = browsing.find(db, visitor, Layer.DATASET, dataset_id)
        if record.collection_id is not None:
            files.require_readable(db, visitor, record)
        listed = file_page(db, visitor, record, size=PAGE_SIZE, page=page)
    pager = Pager(page, listed.total if listed else 0, PAGE_SIZE)
    title, iri = record.dataset.title or "Untitled", urls.iri_of(hub, record)
    return rendering.page(hub, "public/contents.html", user=visitor, title=title, iri=iri, files=listed, pager=pager)


HANDLERS = [list_contents]
