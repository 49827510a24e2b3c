from app.operations import rewinding
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start += [rewinding.take_precautions, rewinding.warn_of_holds]
