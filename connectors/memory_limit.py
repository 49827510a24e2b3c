"""Limits on a document that grow with the memory which the process may use.

A parsed document takes many times its size, and native code that runs out of memory ends the process.
"""

import os
import resource
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from connectors.errors import DocumentTooLarge

GIB = 1024**3
JSON_VALUES_PER_GIB = 500_000
XML_NODES_PER_GIB = 1_500_000
# What a server process needs without any large document.
_AT_REST = 300 * 1024**2
_SMALLEST_SHARE = 0.1
_ALWAYS_FITS = 100_000
_CGROUPS = Path("/sys/fs/cgroup")


class Allowance:
    """Counts the parts of one document. `per_gib` of them fit in a process that may use 1 GiB."""

    def __init__(self, per_gib: int, what: str) -> None:
        self._memory, self._what = available(), what
        self.most = self.left = int(per_gib * max((self._memory - _AT_REST) / (GIB - _AT_REST), _SMALLEST_SHARE))

    def take(self, count: int) -> None:
        self.left -= count
        if self.left < 0:
            raise DocumentTooLarge(
                f"The document has more than {self.most:,} {self._what}, which is the most that fits in the "
                f"{self._memory / GIB:.3g} GiB of memory that Fairhaven has here. Split it, or allow more memory."
            )


def check_json(document: bytes) -> None:
    """Refuse JSON whose values would not fit. They are counted by their marks, which is quick and errs upwards."""
    if len(document) > _ALWAYS_FITS:
        Allowance(JSON_VALUES_PER_GIB, "commas and opening brackets").take(sum(map(document.count, b",[{")))


def check_xml(document: bytes) -> None:
    """Refuse XML whose tree would not fit. Its nodes are counted by their marks too."""
    if len(document) > _ALWAYS_FITS:
        Allowance(XML_NODES_PER_GIB, "tags and attributes").take(document.count(b"<") + document.count(b"="))


def size_of(text: str) -> int:
    """Return the bytes that a text takes. One emoji makes each of its characters take four."""
    return len(text) if text.isascii() else sys.getsizeof(text)


def available() -> int:
    """Return the bytes that this process may use: the least of its own limits, its container's and the machine's."""
    own = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_DATA, resource.RLIMIT_AS))
    return min([_of_the_system(), *(limit for limit in own if limit > 0)])


@cache
def _of_the_system() -> int:
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    try:
        return min([physical, *cgroup_limits(Path("/proc/self/cgroup").read_text(), _CGROUPS)])
    except OSError:
        return physical


def cgroup_limits(membership: str, mount: Path) -> list[int]:
    """List the memory limits of a process's control groups and of those above them, in either version of cgroups."""
    found = []
    for line in membership.splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            top, name = (mount / "memory", "memory.limit_in_bytes") if controllers else (mount, "memory.max")
            for folder in (inner := Path(group.lstrip("/")), *inner.parents):
                # A container shows only its own part of the tree, and "max" means that there is no limit.
                with suppress(OSError, ValueError):
                    found.append(int((top / folder / name).read_text()))
    return found
