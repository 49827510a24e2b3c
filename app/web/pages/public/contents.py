"""A dataset's files as a tree with a filter, on its landing page and on pages of their own."""

from itertools import accumulate
from typing import NamedTuple
from urllib.parse import urlencode

from litestar import Response, get
from litestar.params import FromPath, FromQuery

from app.catalog import file_tree
from app.catalog.file_tree import Folder
from app.catalog.files import File
from app.publishing import dataset_view
from app.publishing.dataset_view import DatasetView
from app.repository import paths
from app.store.transaction import Reader
from app.web.dependencies import TheHub, Visitor
from app.web.pages import rendering
from app.web.pages.paging import Pager
from app.web.pages.public import file_previews, frames
from app.web.paging import PageNumber
from connectors.dataset import Distribution
from connectors.formats.tidy import tidy_distribution

PAGE_SIZE = 500
# Rows that are fetched into a page that is open.
PART_SIZE = 100


class Row(NamedTuple):
    item: File | Folder
    label: str
    depth: int = 0
    # Of a folder, that its content follows.
    is_open: bool = False

    @property
    def is_folder(self) -> bool:
        return isinstance(self.item, Folder)

    @property
    def has_preview(self) -> bool:
        return isinstance(self.item, File) and file_previews.kind_of(self.item) is not None


class Listing(NamedTuple):
    """Some of the files that we hold. `total` counts the rows of all pages."""

    rows: list[Row]
    total: int
    # What is listed, unless it is a filter's matches.
    folder: Folder | None = None


class Elsewhere(NamedTuple):
    """The distributions of a dataset whose files we do not hold."""

    rows: list[Distribution]
    total: int


def overview(db: Reader, view: DatasetView, most: int) -> Listing:
    """List a small dataset whole, with its folders open, and of a large one the top."""
    tree = view.tree(db)
    top = tree.level("", limit=most)
    if top.folder.files > most:
        return Listing([Row(each, each.path) for each in top.items], top.total, top.folder)
    rows = _opened(tree.all_files())
    return Listing(rows, len(rows), top.folder)


def elsewhere(described: list[Distribution], size: int, page: int = 1) -> Elsewhere:
    listed = list(filter(None, map(tidy_distribution, described)))
    return Elsewhere(listed[(page - 1) * size : page * size], len(listed))


def _opened(files: list[File]) -> list[Row]:
    sizes: dict[str, list[int]] = {}
    for file in files:
        for above in paths.ancestors(file.path):
            sizes.setdefault(above, []).append(file.entry.size or 0)
    folders = [Folder(path, len(each), sum(each)) for path, each in sizes.items()]

    def place(item: File | Folder) -> list[tuple[bool, str]]:
        *above, name = item.path.split("/")
        return [*((False, each) for each in above), (isinstance(item, File), name)]

    items: list[File | Folder] = [*folders, *files]
    return [Row(each, paths.split(each.path)[1], each.path.count("/"), True) for each in sorted(items, key=place)]


def _listing(db: Reader, view: DatasetView, folder: str, text: str, offset: int, size: int) -> Listing:
    tree = view.tree(db)
    if text:
        found = tree.paths(file_tree.matcher(text))
        return Listing([Row(each, each.path) for each in tree.files_at(found[offset : offset + size])], len(found))
    level = tree.level(folder, offset=offset, limit=size)
    return Listing([Row(each, paths.split(each.path)[1]) for each in level.items], level.total, level.folder)


@get("/datasets/{dataset_id:str}/contents", sync_to_thread=True, exception_handlers={Exception: rendering.error_page})
def list_contents(
    hub: TheHub,
    visitor: Visitor,
    dataset_id: FromPath[str],
    page: PageNumber = 1,
    folder: FromQuery[str] = "",
    q: FromQuery[str] = "",
    part: FromQuery[str] = "",
) -> Response[bytes]:
    """One `folder`, or the files that match `q`. With `part`, only the rows, for a tree that is on a page already."""
    size, text, folder = PART_SIZE if part else PAGE_SIZE, q.strip(), paths.from_text(folder)
    with hub.read() as db:
        view = dataset_view.find(db, visitor, dataset_id)
        if view.record.collection_id is None:
            listed: Listing | Elsewhere = elsewhere(view.describe(db).distributions, size, page)
        else:
            listed = _listing(db, view, folder, text, (page - 1) * size, size)
    asked = {name: value for name, value in (("folder", folder), ("q", text)) if value}
    pager = Pager(page, listed.total, size, lambda number: f"?{urlencode({**asked, 'page': number})}")
    held = isinstance(listed, Listing)
    return frames.page(
        view,
        "public/tree_rows.html" if part and held else "public/contents.html",
        files=listed,
        held=held,
        pager=pager,
        text=text,
        trail=list(accumulate(folder.split("/"), "{}/{}".format)) if folder and not text else [],
    )


HANDLERS = [list_contents]
