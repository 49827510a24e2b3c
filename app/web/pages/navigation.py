"""The links of the frame."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from app.accounts.user import User
from app.store.hub import Hub
from app.web.pages import areas

# The masthead, the bar below it for those who are signed in, and the user's menu.
Place = Literal["public", "work", "account"]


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
    here = [each for each in _all() if each.place == place]
    return here if place == "public" else [each for each in here if user and each.shown(hub, user)]


@cache
def _all() -> list[Link]:
    return sorted([*_OWN, *areas.offered("NAVIGATION")], key=lambda link: link.order)
