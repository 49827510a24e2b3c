"""Putting a hub together from its features."""

from importlib import import_module
from pathlib import Path

from app.settings import Settings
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
    "harvest",
    "preservation",
    "exchange",
    "operations",
)


def assemble(settings: Settings) -> Hub:
    """A hub with every subscriber and job kind in place, over a database that `open_hub` has already prepared."""
    keep_heap_small()
    hub = Hub(settings)
    if settings.offline:
        hub.outbound.go_offline()
    package = Path(__file__).parent
    for feature in FEATURES:
        for wiring in sorted((package / feature).rglob("wiring.py"), key=lambda path: (len(path.parts), path)):
            import_module(".".join(wiring.relative_to(package.parent).with_suffix("").parts)).wire(hub)
    return hub


def open_hub(settings: Settings) -> Hub:
    """Assemble the hub, recover and migrate its database and run each feature's start-up steps."""
    hub = assemble(settings)
    try:
        prepare(hub.database)
        for step in hub.on_start:
            step(hub)
    except BaseException:
        hub.close()
        raise
    return hub
