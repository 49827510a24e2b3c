"""External storages, metadata sources, links to services, and the exports in the extra storage."""

from dataclasses import dataclass

from app.accounts.user import User
from app.exchange.federation import extra_storage, site
from app.store.hub import Hub
from app.web.pages.federation import exports, sources, storages
from app.web.pages.navigation import Link

_SYMBOLS = {"storage": "folder", "source": "data", "service": "outside"}


@dataclass(frozen=True)
class _LinkWithIcon(Link):
    icon_url: str | None = None
    symbol: str = ""


def _menu(hub: Hub, user: User) -> list[Link]:
    return [
        _LinkWithIcon(each.label, each.url, "connected", icon_url=each.icon_url, symbol=_SYMBOLS[each.kind])
        for each in site.menu(hub, user)
    ]


HANDLERS = [*storages.HANDLERS, *sources.HANDLERS, *exports.HANDLERS]
NAVIGATION = [Link("Exports for analysis", "/exports", "account", 61, lambda hub, _: extra_storage.is_on(hub))]
MENUS = [_menu]
