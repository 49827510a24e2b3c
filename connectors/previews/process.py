"""Reading a file in a process of its own, which has no network and is ended when it takes too long or too much."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from typing import BinaryIO

import msgspec

from connectors.errors import FormatError
from connectors.previews.blocks import Block

SECONDS = 20
MEMORY_BYTES = 1024**3
# Of content that is no local file, and so has to be fetched whole.
MAX_COPIED_BYTES = 256 * 1024**2

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}


class OutOfTime(FormatError):
    """On a machine that is less busy, it may do."""


def blocks_of(kind: str, content: BinaryIO, size: int) -> list[Block]:
    """Make the preview of a kind that `child.READERS` has, or raise `FormatError` with the reason why not."""
    with ExitStack() as stack:
        try:
            content.fileno()
        except (OSError, AttributeError):
            if size > MAX_COPIED_BYTES:
                raise FormatError("It is too large.") from None
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(content, copy)
            copy.flush()
            content = copy
        command = [sys.executable, "-P", "-m", "connectors.previews.child", kind, str(SECONDS), str(MEMORY_BYTES)]
        # None of the hub's variables, which hold its secrets.
        variables = {"PYTHONPATH": os.pathsep.join(each or "." for each in sys.path), **_ONE_THREAD}
        try:
            done = subprocess.run(
                command,
                stdin=content,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=variables,
                timeout=SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise OutOfTime("Reading it takes too long.") from None
    try:
        answer: list[Block] | str = msgspec.json.decode(done.stdout, type=list[Block] | str)
    except msgspec.DecodeError:
        raise FormatError("It is damaged, or reading it takes too much memory.") from None
    if isinstance(answer, str):
        raise FormatError(answer)
    return answer
