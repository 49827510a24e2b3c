"""Choosing the blob backend from the settings."""

from pathlib import Path

from app.errors import ConfigurationError
from app.settings import Settings
from app.store.blobs import BlobStore, LocalBlobs


def open_blobs(settings: Settings) -> BlobStore:
    location = settings.blob_url or str(settings.data / "blobs")
    if "://" in location.removeprefix("file://"):
        raise ConfigurationError("BLOB_URL must be a folder or a file:// URL.")
    root = Path(location.removeprefix("file://")).absolute()
    return BlobStore(LocalBlobs(root), root / "staging")
