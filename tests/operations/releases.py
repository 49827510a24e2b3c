"""Keeps a small data folder of this release, which every later one must open.

Run `python -m tests.operations.releases` when releasing, and commit what it writes. Never change an earlier one.
"""

import json
import sys
import tarfile
import tempfile
from pathlib import Path

from connectors import __version__
from tests.operations import example_site
from tests.support.hubs import HubProcess
from tests.support.outside import FIXTURES

RELEASES = FIXTURES / "releases"
# All else in a data folder is derived or temporary.
_KEPT = ("fairhaven.sqlite", "fairhaven.sqlite-wal", "log", "blobs", "vault")


def save(target, data, names, answers):
    target.mkdir(parents=True)
    with tarfile.open(target / "data.tar.xz", "w:xz") as archive:
        for name in (each for each in _KEPT if (data / each).exists()):
            archive.add(
                data / name, name, filter=lambda each: each.replace(uid=0, gid=0, uname="", gname="", deep=False)
            )
    expected = json.dumps({"names": names, "answers": answers}, indent=1, ensure_ascii=False)
    (target / "expected.json").write_text(f"{expected}\n", encoding="utf-8")


def unpack(release, data):
    """Gives the names in that hub, and what it answered about them."""
    with tarfile.open(release / "data.tar.xz") as archive:
        archive.extractall(data, filter="data")
    expected = json.loads((release / "expected.json").read_text(encoding="utf-8"))
    return expected["names"], expected["answers"]


def as_far_as_known(answer, expected):
    """The answer without the members that later releases have added."""
    if isinstance(answer, dict) and isinstance(expected, dict):
        return {key: as_far_as_known(value, expected[key]) for key, value in answer.items() if key in expected}
    if isinstance(answer, list) and isinstance(expected, list) and len(answer) == len(expected):
        return list(map(as_far_as_known, answer, expected))
    return answer


def main(target):
    if target.exists():
        sys.exit(f"{target} exists, and must stay as it is.")
    with tempfile.TemporaryDirectory() as folder:
        hub = HubProcess(Path(folder), database_url=None)
        try:
            names = example_site.fill(hub.start())
            answers = example_site.answers(hub, names)
        finally:
            hub.stop()
        save(target, hub.data, names, answers)
    print(f"Wrote {target}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else RELEASES / __version__)
