"""siegfried in a process of its own: it holds the interpreter lock while it reads, and never gives back its 100 MB."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from connectors.errors import RemoteUnavailable

_IDLE_SECONDS = 20
_WORKER = Path(__file__).with_name("worker.py")


class IdentificationFailed(RemoteUnavailable):
    """siegfried could not be run, which says nothing about the files."""


class Siegfried:
    """Starts when it is first asked, and ends after a while without questions."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._idle: threading.Timer | None = None
        self._tool = ""

    def tool(self) -> str:
        """Name siegfried's version and its signatures. It is started for that only if it has never answered."""
        return self._tool or self.ask([])[0]

    def ask(self, files: list[tuple[str, str]]) -> tuple[str, list[list[str]]]:
        """Return the tool's name and the best match for each file, given as path and extension.

        A file that crashes siegfried comes back as not identified, so that it cannot keep its dataset from the archive.
        """
        with self._lock:
            if answer := self._exchange(files):
                return answer
            if not (probe := self._exchange([])):
                raise IdentificationFailed("Formats cannot be identified: pygfried does not run. The log says why.")
            alone = (self._exchange([each]) for each in files)
            return probe[0], [each[1][0] if each else ["UNKNOWN", "", "", "", ""] for each in alone]

    def stop(self) -> None:
        with self._lock:
            if self._idle:
                self._idle.cancel()
            if process := self._process:
                self._process = None
                with suppress(OSError), process:  # closing its input ends it
                    pass

    def _exchange(self, files: list[tuple[str, str]]) -> tuple[str, list[list[str]]] | None:
        if self._idle:
            self._idle.cancel()
        process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(json.dumps([(str(Path(path).absolute()), x) for path, x in files]).encode() + b"\n")
            process.stdin.flush()
            self._tool, matches = json.loads(process.stdout.readline())
        except (OSError, ValueError):
            self.stop()
            return None
        self._idle = threading.Timer(_IDLE_SECONDS, self.stop)
        self._idle.daemon = True
        self._idle.start()
        return self._tool, matches


def _start() -> "subprocess.Popen[bytes]":
    # By default Go lets its heap double before it collects. Below this limit it spends a third of its time collecting.
    environment = {"GOMEMLIMIT": "90MiB", **os.environ}
    command = [sys.executable, "-P", str(_WORKER)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


SIEGFRIED = Siegfried()
