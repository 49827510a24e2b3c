"""Finding what the sub-packages add: `HANDLERS`, `NAVIGATION`, `MENUS`, `FILTERS`, `templates/` and `static/`."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent


@cache
def names() -> list[str]:
    return sorted(each.parent.name for each in FOLDER.glob("*/__init__.py"))


def offered(attribute: str) -> list[Any]:
    return [each for module in modules() for each in getattr(module, attribute, ())]


def modules() -> list[Any]:
    return [import_module(f"{__package__}.{name}") for name in names()]


@cache
def slot(name: str) -> list[str]:
    """The templates that fill a place on another area's page."""
    return [
        f"{area}/slots/{name}.html" for area in names() if (FOLDER / area / f"templates/slots/{name}.html").exists()
    ]
