"""Fairhaven's Python API: publish, find, fetch and preserve datasets.

    import fairhaven, pandas

    hub = fairhaven.Client("https://data.example.org", token="fhv_…")
    dataset = hub.publish("survey")
    table = pandas.read_csv(hub.open(dataset, "counts.csv"))

`fairhaven.formats` and `fairhaven.bags` need no hub. All that `__all__` lists stays in later releases.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from connectors import __version__
from fairhaven.client import Client
from fairhaven.errors import Error, HubUnreachable, IncompleteDescription, NeedsNewVersion, Notice, Refused
from fairhaven.plans import Plan
from fairhaven.results import Creator, Dataset, File, Preservation, PreviewLink, Publication, Results

if TYPE_CHECKING:
    from fairhaven import bags, formats

__all__ = [
    "Client",
    "Creator",
    "Dataset",
    "Error",
    "File",
    "HubUnreachable",
    "IncompleteDescription",
    "NeedsNewVersion",
    "Notice",
    "Plan",
    "Preservation",
    "PreviewLink",
    "Publication",
    "Refused",
    "Results",
    "__version__",
    "bags",
    "formats",
]


def __getattr__(name: str) -> ModuleType:
    # These two take longer to import than all the rest.
    if name in ("bags", "formats"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
