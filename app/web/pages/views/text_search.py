"""Searching files by name and description, and entities by label."""

import re
from urllib.parse import urlencode

from litestar import Response, get
from litestar.params import FromQuery
from markupsafe import Markup

from app.metadata import model
from app.metadata.search import searches
from app.repository import paths
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering
from app.web.pages.paging import Pager
from app.web.pages.posted import Form
from app.web.paging import PageNumber

PAGE_SIZE = 25
_CLASSES_SEARCHED = 30


@get("/text-search", sync_to_thread=True)
def search_text(
    hub: TheHub,
    user: SignedIn,
    q: FromQuery[str] = "",
    directory: FromQuery[str] = "",
    page: PageNumber = 1,
) -> Response[bytes]:
    text, within, outcome = q.replace("\0", "").strip(), paths.from_text(directory), Form()
    found: list[searches.Found] = []
    entities: dict[str, list[searches.Found]] = {}
    classes = [each for each in model.of(hub).classes.values() if not (each.machine_only or within)]
    if text:
        with outcome.blame(), hub.read() as db:
            found = searches.files(db, user, text, paths.iri(hub, within) if within else None)
            entities = {each.name: searches.lookup(db, user, text, each.iri) for each in classes[:_CLASSES_SEARCHED]}
    shown = [(each, paths.from_iri(hub, each.iri) or "") for each in found[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]]
    asked = {"q": text, "directory": within}
    return rendering.page(
        hub,
        "views/text_search.html",
        status=outcome.status,
        user=user,
        text=text,
        within=within,
        error=outcome.errors.get(""),
        shown=[(each, path, paths.encoded(path)) for each, path in shown],
        entities={name: some for name, some in entities.items() if some},
        is_cut=len(found) >= searches.MAX_FILES,
        pager=Pager(page, len(found), PAGE_SIZE, lambda number: "?" + urlencode({**asked, "page": number})),
    )


def marked(text: str, wanted: str) -> Markup:
    """The text with what was searched for in bold."""
    parts = re.split(f"({re.escape(wanted[:200])})", text, flags=re.IGNORECASE) if wanted else [text]
    return Markup().join(Markup("<mark>{}</mark>").format(each) if at % 2 else each for at, each in enumerate(parts))


HANDLERS = [search_text]
