"""Adds the precautions around restores to a hub's start."""

from app.operations import post_restore, unclaimed_blobs
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start.insert(0, unclaimed_blobs.protect)
    hub.on_start += [post_restore.take_precautions, post_restore.warn_of_holds]
