from app.metadata.views import layout
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.append(_load_views)


def _load_views(hub: Hub) -> None:
    layout.of(hub)
