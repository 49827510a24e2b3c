"""The links of the frame."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from app.accounts.user import User
from app.store.hub import Hub
from app.web import guests
from app.web.pages import areas

# The masthead, the bar below it for those who are signed in, the user's menu, and the menu of other servers.
Place = Literal["public", "work", "account", "connected"]


@dataclass(frozen=True)
class Link:
    label: str
    route: str
    place: Place = "work"
    order: int = 50
    # Asked on every page of a signed-in user, so it must not read the database.
    shown: Callable[[Hub, User], bool] = lambda hub, user: True


_OWN = [Link("Datasets", "/datasets", "public", 10), Link("Catalogs", "/fdp", "public", 20)]


def links(hub: Hub, user: User | None, place: Place) -> list[Link]:
    """An area's `MENUS` are functions of the hub and the user, for links that depend on the site's settings.

    Its `PUBLIC_MENUS` are functions of the hub alone.
    """
    further = [each for menu in _menus("MENUS") for each in menu(hub, user)] if user else []
    further += [each for menu in _menus("PUBLIC_MENUS") for each in menu(hub)]
    here = sorted((each for each in (*_all(), *further) if each.place == place), key=lambda link: link.order)
    if user and user.is_guest:
        here = [each for each in here if guests.may_call("GET", each.route)]
    return here if place == "public" else [each for each in here if user and each.shown(hub, user)]


@cache
def _menus(name: str) -> list[Callable[..., list[Link]]]:
    return areas.offered(name)


@cache
def _all() -> list[Link]:
    return [*_OWN, *areas.offered("NAVIGATION")]
