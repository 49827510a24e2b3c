"""Putting a hub together from its features."""

from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from app.settings import Settings
from app.store import public_urls
from app.store.hub import Hub
from app.store.opening import prepare
from connectors.memory import keep_heap_small

# Lowest first, which is also the order of their subscribers and start-up steps.
FEATURES = (
    "store",
    "accounts",
    "repository",
    "metadata",
    "catalog",
    "search",
    "fdp",
    "publishing",
    "instruments",
    "oai",
    "harvest",
    "preservation",
    "holdings",
    "exchange",
    "operations",
    "privacy",
)


@cache
def wirings() -> list[ModuleType]:
    """Imports every feature."""
    package = Path(__file__).parent
    return [
        import_module(".".join(file.relative_to(package.parent).with_suffix("").parts))
        for feature in FEATURES
        for file in sorted((package / feature).rglob("wiring.py"), key=lambda path: (len(path.parts), path))
    ]


def assemble(settings: Settings) -> Hub:
    """A hub with every subscriber and job kind in place, over a database that `open_hub` has already prepared."""
    keep_heap_small()
    hub = Hub(settings)
    if settings.offline:
        hub.outbound.go_offline()
    for wiring in wirings():
        wiring.wire(hub)
    return hub


def open_hub(settings: Settings, *, follow_url: bool = True) -> Hub:
    """Assemble the hub, recover and migrate its database and run each feature's start-up steps.

    With `follow_url`, stored links follow a change of the public URL. Turn it off where that may be a mere default.
    """
    hub = assemble(settings)
    try:
        prepare(hub.database)
        for step in hub.on_start:
            step(hub)
        if follow_url:
            public_urls.follow(hub)
    except BaseException:
        hub.close()
        raise
    return hub
