from app.exchange.federation import site
from app.exchange.federation.tables import ExtraItem
from app.repository import reclaim
from app.store.columns import table_of
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    reclaim.keep(hub, table_of(ExtraItem).c.sha256)
    hub.on_start.append(_require_icons)


def _require_icons(hub: Hub) -> None:
    site.icons(hub)
