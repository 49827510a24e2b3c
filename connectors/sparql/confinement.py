"""What the store's child process gives up: the network, memory past its limit, and life after its parent."""

import ctypes
import errno
import os
import resource
import struct
import sys
import threading
import time
from pathlib import Path

OUT_OF_MEMORY = 75

# Per machine: the kernel's name for its calling convention, and the number of socket(2).
_SOCKET_CALL = {"x86_64": (0xC000003E, 41), "aarch64": (0xC00000B7, 198)}
_LOAD, _JUMP_IF_EQUAL, _RETURN = 0x20, 0x15, 0x06
_ALLOW, _FAIL = 0x7FFF0000, 0x00050000 | errno.EACCES
_PR_SET_SECCOMP, _PR_SET_NO_NEW_PRIVS, _FILTER_MODE = 22, 38, 2
_STATM = Path("/proc/self/statm")


def forbid_network() -> bool:
    """Have the kernel refuse sockets to this thread and those it starts. False where that cannot be done."""
    system = os.uname()
    if system.sysname == "Darwin":
        return bool(ctypes.CDLL(None).sandbox_init(b"no-network", ctypes.c_uint64(1), (ctypes.c_char_p * 1)()) == 0)
    if system.sysname != "Linux" or system.machine not in _SOCKET_CALL:
        return False
    convention, socket_call = _SOCKET_CALL[system.machine]
    rules = [
        (_LOAD, 0, 0, 4),
        (_JUMP_IF_EQUAL, 0, 2, convention),
        (_LOAD, 0, 0, 0),
        (_JUMP_IF_EQUAL, 0, 1, socket_call),
        (_RETURN, 0, 0, _FAIL),
        (_RETURN, 0, 0, _ALLOW),
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *rule) for rule in rules))
    program = ctypes.create_string_buffer(struct.pack("HP", len(rules), ctypes.addressof(code)))
    prctl = ctypes.CDLL(None).prctl
    prctl.argtypes = [ctypes.c_int, *[ctypes.c_ulong] * 4]
    prctl(_PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
    return bool(prctl(_PR_SET_SECCOMP, _FILTER_MODE, ctypes.addressof(program), 0, 0) == 0)


def resident_bytes() -> int:
    if _STATM.exists():
        return int(_STATM.read_text().split()[1]) * resource.getpagesize()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


class Watchdog:
    """Ends a busy process whose parent has gone or that has grown too large. An idle one sees its pipe close."""

    def __init__(self, parent: int) -> None:
        self.busy = threading.Event()
        self.memory_bytes: int | None = None
        self._parent = parent
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while self.busy.wait() and os.getppid() == self._parent:
            limit = self.memory_bytes
            if limit and resident_bytes() > limit:
                os._exit(OUT_OF_MEMORY)
            time.sleep(0.02)
        os._exit(0)
