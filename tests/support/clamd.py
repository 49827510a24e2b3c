"""Debian's clamd on loopback, with one harmless signature of our own and no updater."""

import socket
import subprocess
from contextlib import suppress

from tests.support.hubs import wait_for
from tests.support.loopback import free_port
from tests.support.outside import tool

MARK = b"fairhaven harmless test mark"
FOUND = "Test.Harmless.UNOFFICIAL"
MAX_BYTES = 2**20


class Scanner:
    def __init__(self, folder, max_bytes=MAX_BYTES):
        self.program, self.folder, self.port, self.process = tool("clamd", folder="clamav"), folder, free_port(), None
        self.url = f"tcp://127.0.0.1:{self.port}"
        (folder / "signatures").mkdir(parents=True)
        (folder / "signatures/test.ndb").write_text(f"Test.Harmless:0:*:{MARK.hex()}\n")
        settings = {"Foreground": "yes", "TCPAddr": "127.0.0.1", "TCPSocket": self.port, "TemporaryDirectory": folder}
        settings |= {"DatabaseDirectory": folder / "signatures", "StreamMaxLength": max_bytes, "AlertExceedsMax": "yes"}
        (folder / "clamd.conf").write_text("".join(f"{name} {value}\n" for name, value in settings.items()))

    def start(self):
        with (self.folder / "clamd.log").open("ab") as log:
            self.process = subprocess.Popen([self.program, "-c", self.folder / "clamd.conf"], stdout=log, stderr=log)
        wait_for(self._answers, "clamd to start")
        return self

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def _answers(self):
        assert self.process.poll() is None, (self.folder / "clamd.log").read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 30) as connection:
            connection.sendall(b"zPING\0")
            return connection.recv(5) == b"PONG\0"
        return False
