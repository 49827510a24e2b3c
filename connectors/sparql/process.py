"""The parent's end of a child process."""

import json
import os
import signal
import subprocess
import sys
from multiprocessing import Pipe

from connectors.errors import FormatError
from connectors.sparql.confinement import OUT_OF_MEMORY
from connectors.sparql.store import LimitReached, Limits, StoreFailed

# The child times a query itself. This much later the parent stops waiting for it to do so.
_GRACE_SECONDS = 60


class Damaged(StoreFailed):
    """The store's files could not be read or written."""


class Child:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.resident_bytes = 0
        inbound, self._requests = Pipe(duplex=False)
        self._answers, outbound = Pipe(duplex=False)
        with inbound, outbound:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "connectors.sparql.child", str(os.getpid())],
                stdin=inbound.fileno(),
                stdout=outbound.fileno(),
                env={"PYTHONPATH": os.pathsep.join(each or "." for each in sys.path)},
            )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, name: str, payload: bytes = b"", **arguments: object) -> bytes:
        try:
            self._requests.send_bytes(json.dumps([name, arguments]).encode())
            self._requests.send_bytes(payload)
            if name == "query" and not self._answers.poll(self._limits.seconds + _GRACE_SECONDS):
                self.kill()
                raise self._limits.out_of_time()
            outcome, size, self.resident_bytes = json.loads(self._answers.recv_bytes())
            if size > self._limits.result_bytes:
                self.kill()
                raise self._limits.too_long()
            body = self._answers.recv_bytes()
        except (EOFError, OSError) as error:
            raise self._cause_of_death(name) from error
        if outcome == "done":
            return body
        reason = body.decode()[:1000]
        if outcome == "refused" and name == "query":
            raise FormatError(f"The query cannot be run: {reason}")
        raise Damaged(f"The SPARQL index could not be used: {reason}")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._requests.close()
        self._answers.close()

    def _cause_of_death(self, request: str) -> Exception:
        status = self._process.wait()
        if status == -signal.SIGALRM:
            return self._limits.out_of_time()
        if status == OUT_OF_MEMORY:
            limit = self._limits.memory_bytes
            return LimitReached(f"The query was ended at the memory limit of {limit} bytes. Ask for less.")
        if request == "query" and -status in (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT):
            return FormatError("The query is nested too deeply, or is too complex, to be run.")
        return StoreFailed("The SPARQL process was stopped. Try again.")
