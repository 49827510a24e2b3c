"""What the tests borrow from outside the repository. Each skips with the reason when it is missing."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "fixtures"
SAMPLES = ROOT.parent / "shared" / "samples"
TOOLS = Path(os.environ.get("TEST_TOOLS_DIR", ROOT / ".tools"))
# Servers and mount helpers are not on an ordinary user's PATH.
_SYSTEM_PATH = os.pathsep.join([*os.get_exec_path(), "/usr/sbin", "/sbin"])


def sample(relative):
    """A file or folder of other people's samples."""
    path = SAMPLES / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/samples/{relative}")
    return path


def tool(name, *, folder=None):
    """A program on PATH, or in `.tools/<folder>/bin` when `make tools` installs it."""
    found = shutil.which(name, path=TOOLS / folder / "bin") if folder else shutil.which(name, path=_SYSTEM_PATH)
    return found or _missing(name)


def tool_file(relative):
    """A file that `make tools` puts below `.tools`."""
    return TOOLS / relative if (TOOLS / relative).exists() else _missing(relative)


def _missing(name):
    # CI has installed every tool, so there a missing one is a failure.
    stop = pytest.fail if os.environ.get("TEST_REQUIRE_TOOLS") else pytest.skip
    return stop(f"needs the tool {name}")
