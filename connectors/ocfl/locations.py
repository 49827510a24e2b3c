"""Opening the storage that a setting names."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

from connectors.errors import FormatError
from connectors.ocfl.local import LocalStorage
from connectors.ocfl.storage import Storage


def open_storage(location: str) -> Storage:
    """Open a folder, a `file:` URL, or `s3://bucket/prefix` with the usual `AWS_*` variables."""
    url = urlsplit(location)
    if url.scheme == "s3":
        from connectors.ocfl.s3 import S3Storage  # obstore is slow to load

        return S3Storage.at(location)
    if url.scheme == "file":
        return LocalStorage(Path(unquote(url.path)))
    if "://" in location:
        raise FormatError(f"{url.scheme}:// is not a place for a vault. Give a folder or an s3:// URL.")
    return LocalStorage(Path(location))
