"""Choosing the blob backend from the settings."""

from pathlib import Path

from app.errors import ConfigurationError
from app.settings import Settings
from app.store.blobs import BlobStore, LocalBlobs


def open_blobs(settings: Settings) -> BlobStore:
    """Open the blob store that `BLOB_URL` names."""
    location = settings.blob_url or str(settings.data / "blobs")
    if location.startswith("s3://"):
        from app.store.s3_blobs import S3Blobs

        return BlobStore(S3Blobs(location), settings.data.absolute() / "staging")
    if "://" in location.removeprefix("file://"):
        raise ConfigurationError("BLOB_URL must be a folder, a file:// URL or s3://bucket/prefix.")
    return blobs_in(Path(location.removeprefix("file://")))


def blobs_in(folder: Path) -> BlobStore:
    return BlobStore(LocalBlobs(folder.absolute()), folder.absolute() / "staging")
