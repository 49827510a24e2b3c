"""The child of `process`: a line of files in, a line of matches out. It is run as a script, to import nothing else."""

import json
import signal
import sys
import tempfile
from pathlib import Path

_FIELDS = ("id", "format", "version", "mime", "warning")


def answer(files: list[list[str]]) -> tuple[str, list[list[str]]]:
    import pygfried

    with tempfile.TemporaryDirectory() as folder:
        # siegfried takes the extension from the path, and stored content often lies under another name.
        links = [Path(folder, f"{number}{extension}") for number, (_, extension) in enumerate(files)]
        for link, (path, _) in zip(links, files, strict=True):
            link.symlink_to(path)
        found = pygfried.identify_many(list(map(str, links)))
    signatures = found["identifiers"][0]["details"]
    best = [dict(each["matches"][0]) if each["matches"] else {"id": "UNKNOWN"} for each in found["files"]]
    return f"siegfried {found['siegfried']} ({signatures})", [[str(x.get(name, "")) for name in _FIELDS] for x in best]


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends with its input
    for line in sys.stdin:
        sys.stdout.write(json.dumps(answer(json.loads(line))) + "\n")
        sys.stdout.flush()
