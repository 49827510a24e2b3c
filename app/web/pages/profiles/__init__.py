"""The pages for the FAIR Data Point's schemas, record types and vocabularies, and for its index."""

from app.store.hub import Hub
from app.web.pages.navigation import Link
from app.web.pages.profiles import index, record_types, schemas, vocabularies


def _index_link(hub: Hub) -> list[Link]:
    return [Link("Index", "/data-points", "public", 25)] if hub.settings.fdp_index else []


HANDLERS = [*schemas.HANDLERS, *record_types.HANDLERS, *vocabularies.HANDLERS, *index.HANDLERS]
PUBLIC_MENUS = [_index_link]
