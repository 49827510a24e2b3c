"""The texts that a site may have, which the foot of every page links to."""

from typing import NamedTuple

from app.store.hub import Hub


class SiteText(NamedTuple):
    setting: str
    route: str
    heading: str


ALL = (
    SiteText("site_about", "/about", "About"),
    SiteText("site_terms", "/terms", "Terms of use"),
    SiteText("site_privacy", "/privacy", "Privacy"),
)


def present(hub: Hub) -> list[SiteText]:
    return [each for each in ALL if getattr(hub.settings, each.setting)]
