"""Making what was written survive a power cut."""

import ctypes
import os
import re
import sys
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Self

# From so many files on, one sync of their file system takes less time than a sync of each.
MANY = 32
# Where that is as safe as `fsync`. On FUSE, for one, it need not reach the storage.
_LOCAL_FILE_SYSTEMS = frozenset({"ext4", "xfs", "btrfs", "f2fs"})


def sync(path: Path | str) -> None:
    """For a file its content; for a folder the names in it, and so a rename into it."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class SyncGroup:
    """Syncs many files and folders below one folder, with one call for all where the system has it.

    Open it before they are written, since that call reports only the write errors that came after.
    """

    def __init__(self, folder: Path | str) -> None:
        self._descriptor = os.open(folder, os.O_RDONLY)

    def sync(self, paths: Collection[Path | str]) -> None:
        if len(paths) < MANY or not _can_sync_whole(os.fstat(self._descriptor).st_dev):
            for path in paths:
                sync(path)
            return
        if _libc().syncfs(self._descriptor):
            raise OSError(code := ctypes.get_errno(), os.strerror(code))
        # A file system without a journal writes its tables last, after it has emptied the disk's own cache.
        os.fsync(self._descriptor)

    def close(self) -> None:
        os.close(self._descriptor)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None, use_errno=True)


@cache
def _can_sync_whole(device: int) -> bool:
    """Before Linux 5.8, `syncfs` kept write errors to itself."""
    if sys.platform != "linux" or tuple(map(int, re.findall(r"\d+", os.uname().release)[:2])) < (5, 8):
        return False
    with suppress(OSError):
        mounted = rf"^\S+ \S+ {os.major(device)}:{os.minor(device)} .* - (\S+) "
        found = re.search(mounted, Path("/proc/self/mountinfo").read_text(errors="replace"), re.M)
        return bool(found and found[1] in _LOCAL_FILE_SYSTEMS)
    return False
