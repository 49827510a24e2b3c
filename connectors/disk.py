"""Making what was written survive a power cut."""

import os
from pathlib import Path


def sync(path: Path | str) -> None:
    """For a file its content; for a folder the names in it, and so a rename into it."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
