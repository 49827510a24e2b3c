"""Which of the hub's disks are full, or nearly."""

import errno
import os
import tempfile
from pathlib import Path

from app.operations import places
from app.store.hub import Hub

# A disk is nearly full when it has less room than both of these.
LOW_BYTES = 1024**3
LOW_SHARE = 0.05


def nearly_full(hub: Hub) -> list[str]:
    """Describe each such disk by what the hub keeps on it, and by the room that is left."""
    by_device: dict[int, list[places.Place]] = {}
    for place in places.local(hub):
        if os.path.isdir(place.folder):  # noqa: PTH112 (Path.is_dir raises for a place that is out of reach)
            by_device.setdefault(place.folder.stat().st_dev, []).append(place)
    found = []
    for on_it in by_device.values():
        disk = os.statvfs(on_it[0].folder)
        free, total = disk.f_bavail * disk.f_frsize, disk.f_blocks * disk.f_frsize
        if (disk.f_files and not disk.f_favail) or any(map(_refuses_a_write, _probed(hub, on_it))):
            free, total = 0, total or 1
        if free < min(LOW_BYTES, LOW_SHARE * total):
            labels = ", ".join(dict.fromkeys(each.label for each in on_it))
            found.append(f"The disk of {on_it[0].folder} has {free // 1024**2} MiB left. It holds {labels}.")
    return found


def _probed(hub: Hub, on_it: list[places.Place]) -> set[Path]:
    return {each.folder for each in on_it} & {hub.settings.data, hub.blobs.staging.parent}


def _refuses_a_write(folder: Path) -> bool:
    """A quota on the hub's user does not show in the disk's figures."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(bytes(4096))
    except OSError as error:
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return False
