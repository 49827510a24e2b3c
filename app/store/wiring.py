from app.store.hub import Hub
from app.store.keys import create_root_secret


def wire(hub: Hub) -> None:
    hub.on_start.append(create_root_secret)
