"""The ways in which a caller can name a dataset or one of its files."""

import re
from collections.abc import Sequence
from urllib.parse import quote, unquote

from fairhaven.connection import Connection
from fairhaven.errors import Error
from fairhaven.results import Dataset, File

Reference = Dataset | str

_ADDRESS = re.compile(
    r"https?://.*?/(?:fdp/dataset|datasets|publications|preview)/([\w-]+)(?:/files/([^?#]+)|[/?#].*)?"
)
_DOI = re.compile(r"(?:doi:\s*|https?://(?:dx\.)?doi\.org/)?(10\.\d+/\S+)", re.I)


def key(hub: Connection, dataset: Reference) -> str:
    """Return what stands for the dataset in the hub's routes: its id, or the token of a preview link."""
    if isinstance(dataset, Dataset):
        return dataset.id
    text = dataset.strip()
    if doi := _DOI.fullmatch(text):
        text = hub.request("GET", f"/doi/{quote(unquote(doi[1]))}", allow=(302,)).headers["location"]
    if match := _ADDRESS.fullmatch(text):
        return match[1]
    if not re.fullmatch(r"[\w-]+", text):
        raise Error(f"{dataset!r} is not a dataset's id, address or DOI.")
    return text


def iri(hub: Connection, dataset: str) -> str:
    return str(hub.json("GET", f"/api/publications/{key(hub, dataset)}")["iri"])


def file(files: Sequence[File], dataset: Reference, path: str | None) -> File:
    """Pick the file that `path`, or else the dataset's address, names."""
    from fairhaven.local_files import name_on_hub

    match = _ADDRESS.fullmatch(dataset) if isinstance(dataset, str) else None
    path = path or (unquote(match[2]) if match and match[2] else None)
    found = [each for each in files if path is None or name_on_hub(each.path) == name_on_hub(path).lstrip("/")]
    if len(found) != 1:
        listed = ", ".join(each.path for each in files[:10]) + (" and more" if files[10:] else "")
        wrong = f"The dataset has no file {path}." if path else "Say which file to open."
        raise Error(f"{wrong} It has {listed or 'none'}.")
    return found[0]
