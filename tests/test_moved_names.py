"""A release's `names.txt` lists by module all of `connectors`, and what its tests and benchmarks use of `app`."""

import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest

from connectors.moved import MOVED
from tests.support.outside import FIXTURES, ROOT


@pytest.mark.parametrize("listing", sorted(FIXTURES.glob("releases/*/names.txt")), ids=lambda path: path.parent.name)
def test_every_name_of_a_release_is_still_there(listing):
    rows = [line.split() for line in listing.read_text().splitlines()]

    missing = [f"{module}:{name}" for module, *names in rows for name in names if not _has(module, name)]

    assert missing == []


def _has(module, name):
    return hasattr(import_module(module), name)


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_name_leads_to_the_new_one(old, new):
    found, wanted = (resolve_name(name if ":" in name else f"{name}:") for name in (old, new))

    assert found.__doc__ == wanted.__doc__ if hasattr(wanted, "__path__") else found is wanted


@pytest.mark.parametrize(
    "program",
    [
        "from app.catalog.sharing import notices; from app.publishing import notifications as n; assert n is notices",
        "from app.catalog import fdp; import app.fdp.documents as new; assert fdp.documents is new",
        "import app.harvest.provider.lists; assert app.harvest.provider.lists.__name__ == 'app.oai.lists'",
        "import sys; from connectors.patience import Patience; assert 'app' not in sys.modules",
    ],
)
def test_every_form_of_import_works_in_a_new_process(program):
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)

    assert done.returncode == 0, done.stderr


def test_a_module_that_never_was_is_not_found_in_a_moved_package():
    with pytest.raises(ModuleNotFoundError):
        import_module("app.catalog.fdp.nothing")
