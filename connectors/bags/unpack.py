"""Unpacking a stranger's package within limits and within its folder."""

import errno
import shutil
from collections.abc import Collection
from pathlib import Path

from connectors.bags.sources import DigestTable, FolderSource, Source
from connectors.errors import FormatError


class TooLarge(FormatError):
    """A package unpacks to more than is allowed."""


def require_room(size: int, folder: Path, *, max_bytes: int) -> None:
    if size > max_bytes:
        raise TooLarge(f"The package unpacks to {size} bytes, more than the limit of {max_bytes}.")
    if size > shutil.disk_usage(folder).free:
        raise OSError(errno.ENOSPC, f"There is no room for {size} bytes")


def unpack(source: Source, folder: Path, *, algorithms: Collection[str], max_bytes: int) -> FolderSource:
    """Write every file into the new `folder`. The result remembers the checksums taken on the way."""
    folder.mkdir(parents=True)
    require_room(sum(source.sizes.values()), folder, max_bytes=max_bytes)
    for parent in {path.rpartition("/")[0] for path in source.sizes}:
        (folder / parent).mkdir(parents=True, exist_ok=True)
    if source.has_payload_folder:
        (folder / "data").mkdir(exist_ok=True)
    known = DigestTable(algorithms)
    for path in source.sizes:
        try:
            with (folder / path).open("xb") as copy:
                known[path] = source.digests(path, algorithms, copy_to=copy)
        except FileExistsError as error:
            raise FormatError(f"{path} has the same name as another file on this file system.") from error
    unpacked = FolderSource(folder, (source.sizes, known))
    unpacked.empty_folders, unpacked.notes = list(source.empty_folders), source.notes
    return unpacked
