"""Adds the closing of its folders, the precautions around restores and the scheduled backup to a hub."""

from app.operations import backup_runs, file_modes, post_restore, unclaimed_blobs
from app.store.hub import Hub
from app.store.jobs import JobKind


def wire(hub: Hub) -> None:
    hub.on_start[:0] = [file_modes.close_to_others, unclaimed_blobs.protect]
    hub.on_start += [post_restore.take_precautions, post_restore.warn_of_holds, backup_runs.schedule]
    # Held after a restore, so that a trial restore does not write into the real hub's backup.
    is_scheduled = hub.settings.backup_folder is not None
    hub.jobs.register(JobKind(backup_runs.BackUp, backup_runs.run, at_once=1, outward=is_scheduled))
