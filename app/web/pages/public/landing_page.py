"""A dataset's landing page, at its IRI or behind a preview link."""

from contextlib import suppress
from typing import Any

import msgspec
from litestar import Response, route
from litestar.params import FromPath
from litestar.response import Redirect

from app.catalog import browsing, exports, files, permissions, records, urls, versions
from app.catalog.files import File
from app.catalog.record import Layer, Origin, State
from app.catalog.usage import reports
from app.errors import DamagedContent, TooManyRequests
from app.preservation.status import archive_status
from app.preservation.vault import objects
from app.publishing import dataset_view
from app.publishing.dataset_view import DatasetView
from app.publishing.identifiers import dois
from app.store.transaction import Reader
from app.web.dependencies import TheHub, Visitor
from app.web.pages import previews, rendering
from app.web.pages.public import contents, file_previews, frames
from app.web.pages.records import landing
from connectors.dataset import Dataset
from connectors.folders import readme
from connectors.formats import citation, journal_styles
from connectors.formats.schema_org.writer import script
from connectors.formats.tidy import tidy
from connectors.formats.values import dates, identifiers

LISTED_FILES = 50
LISTED_DATA_RECORDS = 20
# Others always take a process to make, which a mere visit should not start.
_SHOWN_UNASKED = ("image", "table", "markdown", "text")


def variables(db: Reader, view: DatasetView) -> dict[str, Any]:
    """Return what `public/dataset.html` needs beyond what every record's page has."""
    whole = view.describe(db)
    dataset = tidy(msgspec.structs.replace(whole, distributions=whole.distributions[: LISTED_FILES + 1]))
    around = _AROUND_A_LINK if view.link_id else _around(db, view)
    catalog = around["catalog"]
    cited = msgspec.structs.replace(dataset, distributions=[])
    return {
        **frames.variables(view),
        **around,
        **_files(db, view, whole),
        "dataset": dataset,
        "doi": dois.Doi(dois.DoiStatus.NONE) if view.blinding else dois.of(db, view.record),
        "is_draft": view.record.state == State.DRAFT,
        "harvested": view.record.origin == Origin.HARVESTED,
        "published": dates.published(dataset),
        "available": dates.date_of(dataset, "Available"),
        "cite_as": identifiers.cite_as(dataset),
        "citations": {style.label: style.render(cited) for style in citation.STYLES.values()},
        "journals": journal_styles.COMMON,
        "markup": script(dataset, catalog=catalog and (urls.iri_of(db.hub, catalog), catalog.dataset.title or "")),
        "exports": {each.label: urls.export(db.hub, view.key, each.name) for each in exports.BY_NAME.values()},
    }


_AROUND_A_LINK: dict[str, Any] = dict.fromkeys(
    ("catalog", "data_records", "versions", "newest", "archived", "vault_copy", "usage_is_public")
)


def _around(db: Reader, view: DatasetView) -> dict[str, Any]:
    record, visitor = view.record, files.user_of(view.caller)
    catalog, archived = records.get(db, record.catalog_id or ""), archive_status(db, record.id)
    line = [each for each in versions.line(db, record) if permissions.can_see(db, visitor, each)]
    return {
        "catalog": catalog if catalog and permissions.can_see(db, visitor, catalog) else None,
        "data_records": browsing.children(db, visitor, record, Layer.DATA_RECORD, limit=LISTED_DATA_RECORDS),
        "versions": line[::-1] if len(line) > 1 else [],
        "newest": next((each for each in reversed(line) if each.public and each.number > record.number), None),
        "archived": archived,
        "vault_copy": archived and objects.at_address(db, archived.archive_url),
        "usage_is_public": record.public and reports.is_public(db, record),
    }


def _files(db: Reader, view: DatasetView, whole: Dataset) -> dict[str, Any]:
    found: dict[str, Any] = {
        "held": view.record.collection_id is not None,
        "files": None,
        "first": None,
        "preview": None,
    }
    if not found["held"]:
        return found | {"files": contents.elsewhere(whole.distributions, LISTED_FILES)}
    if not view.can_read(db):
        return found
    listing = found["files"] = contents.overview(db, view, LISTED_FILES)
    about = view.tree(db).named(readme.NAMES)
    offered = (each for each in (*about, *(row.item for row in listing.rows)) if isinstance(each, File))
    first = found["first"] = next((each for each in offered if file_previews.kind_of(each) in _SHOWN_UNASKED), None)
    if first and first in about and (first.entry.size or 0) <= previews.MAX_TEXT_BYTES:
        # The page's script then asks for it, and shows the refusal.
        with suppress(DamagedContent, TooManyRequests):
            found |= file_previews.variables(view, first)
    return found


@route(
    "/datasets/{dataset_id:str}",
    http_method=["GET", "HEAD"],
    sync_to_thread=True,
    exception_handlers={Exception: rendering.error_page},
)
def show_through_link(hub: TheHub, visitor: Visitor, dataset_id: FromPath[str]) -> Response[Any]:
    """The page that a preview link opens. A dataset's id leads on to its IRI."""
    with hub.read() as db:
        view = dataset_view.find(db, visitor, dataset_id)
        if view.link_id is None:
            return Redirect(view.page, status_code=302)
        shown = {"record": view.record, "trail": [], "links": [], "rdf_formats": {}, **variables(db, view)}
        # The profile's fields can name anyone, and cannot be masked.
        shown["added"] = None if view.blinding else landing.of(db, None, view.record)
    return frames.page(view, "public/dataset.html", **shown)


HANDLERS = [show_through_link]
