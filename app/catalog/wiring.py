from app.catalog import saving
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.append(saving.create_root)
