"""Opening a package by what it is, whatever it is called."""

from contextlib import AbstractContextManager
from pathlib import Path

from connectors.bags.sources import MAX_FILES, PackedSource
from connectors.bags.tar_source import is_tar, open_tar
from connectors.bags.zip_source import open_zip


def open_package(
    path: Path,
    *,
    as_bag: bool = True,
    max_files: int = MAX_FILES,
    max_bytes: int = 1024**4,
    scratch: Path | None = None,
) -> AbstractContextManager[PackedSource]:
    """Open a zip, a tar or a tar.gz. The last is inflated into `scratch`, up to about `max_bytes`."""
    if is_tar(path):
        return open_tar(path, as_bag=as_bag, max_files=max_files, max_bytes=max_bytes, scratch=scratch)
    return open_zip(path, as_bag=as_bag, max_files=max_files)
