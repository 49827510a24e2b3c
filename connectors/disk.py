"""Making what was written survive a power cut."""

import ctypes
import os
import re
import sys
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path

# From so many files on, one sync of their file system takes less time than a sync of each.
MANY = 32
# Where that is as safe as `fsync`. On FUSE, for one, it need not reach the storage.
_LOCAL_FILE_SYSTEMS = frozenset({"ext4", "xfs", "btrfs", "f2fs"})
_WAIT_BEFORE = 1


def sync(path: Path | str) -> None:
    """For a file its content; for a folder the names in it, and so a rename into it."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sync_all(folder: Path | str, paths: Collection[Path | str]) -> None:
    """Sync files and folders that lie below one folder, with one call for all where that is quicker."""
    if not sync_at_once(folder, paths):
        for path in paths:
            sync(path)


def sync_at_once(folder: Path | str, paths: Collection[Path | str]) -> bool:
    """Sync the folder's whole file system if the paths are many and that is safe, and tell whether it was done."""
    if len(paths) < MANY or not _can_sync_whole(os.stat(folder).st_dev):  # noqa: PTH116
        return False
    _call("syncfs", folder)
    # It may have told another caller of a failed write. This asks each file, and has nothing left to wait for.
    for path in paths:
        _call("sync_file_range", path, ctypes.c_int64(0), ctypes.c_int64(0), _WAIT_BEFORE)
    # A file system without a journal writes its tables last, after it has emptied the disk's own cache.
    sync(folder)
    return True


def _call(name: str, path: Path | str, *arguments: object) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        if getattr(_libc(), name)(descriptor, *arguments):
            raise OSError(code := ctypes.get_errno(), os.strerror(code), os.fspath(path))
    finally:
        os.close(descriptor)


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
