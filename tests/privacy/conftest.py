import zlib

import pytest

from app.store.log.files import LogFolder
from tests.support.staged import StagedHub


class Site(StagedHub):
    """A hub on SQLite with a replica and a backup folder, all below one folder that can be searched."""

    def __init__(self, folder, **settings):
        self.folder = folder
        places = {"replica_url": str(folder / "replica"), "backup_folder": folder / "backup", "database_url": None}
        super().__init__(folder / "data", **places | {"features": "ExtraStorage"} | settings)

    def run_jobs(self):
        """Also those that waited for another."""
        super().run_jobs()
        super().run_jobs()

    def files_with(self, marker, below="."):
        """Where the marker is, in any letter case, in a file's name, its bytes or the entries of a transaction log."""
        wanted, files = marker.lower().encode(), [each for each in (self.folder / below).rglob("*") if each.is_file()]
        return sorted(str(each.relative_to(self.folder)) for each in files if wanted in _all_of(each).lower())


def _all_of(file):
    content = file.name.encode() + file.read_bytes()
    if file.name.startswith("chapter-"):
        entries = LogFolder(file.parent).entries_in(int(file.stem.partition("-")[2]))
        content += b"".join(zlib.decompress(each.body) for each in entries)
    return content


@pytest.fixture
def new_site(tmp_path):
    made = []

    def make(**settings):
        made.append(Site(tmp_path / f"site{len(made)}", **settings))
        return made[-1]

    yield make
    for each in made:
        each.hub.close()
