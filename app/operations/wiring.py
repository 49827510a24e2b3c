"""Adds the closing of its folders, and the precautions around restores, to a hub's start."""

from app.operations import file_modes, post_restore, unclaimed_blobs
from app.store.hub import Hub


def wire(hub: Hub) -> None:
    hub.on_start[:0] = [file_modes.close_to_others, unclaimed_blobs.protect]
    hub.on_start += [post_restore.take_precautions, post_restore.warn_of_holds]
