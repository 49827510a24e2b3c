from app.operations import rewinding, unclaimed_blobs
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.insert(0, unclaimed_blobs.protect)
    hub.on_start += [rewinding.take_precautions, rewinding.warn_of_holds]
