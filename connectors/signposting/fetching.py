"""A whole dataset from its landing page: description, files, and the documents that the description came from."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from connectors.dataset import Dataset
from connectors.errors import RemoteError
from connectors.headers import bare_type
from connectors.http import Outbound
from connectors.memory import release_freed
from connectors.signposting.description import Description, describe
from connectors.signposting.discovery import Document, Signposts, discover
from connectors.signposting.items import Progress, Saved, download
from connectors.signposting.visit import Visit


@dataclass
class Fetched:
    dataset: Dataset
    files: list[Saved]
    sources: list[Saved]
    notes: list[str]
    empty_folders: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def fetch_dataset(outbound: Outbound, url: str, folder: Path, progress: Progress = lambda *_: None) -> Fetched:
    """Fetch into `folder`, from any host. Called again with the same folder, it keeps the files that it has."""
    visit = Visit(outbound, url)
    signposts = discover(visit)
    require_files(signposts)
    return fetch_described(visit, signposts, describe(visit, signposts), folder, progress)


def require_files(signposts: Signposts) -> None:
    if not signposts.all("item"):
        raise RemoteError(f"{signposts.landing_page} lists no files: it has no Signposting links of the type item.")


def fetch_described(
    visit: Visit, signposts: Signposts, description: Description, folder: Path, progress: Progress
) -> Fetched:
    """Download the files of a dataset whose links and description have been read."""
    sources = save_documents([*signposts.link_sets, *description.all_documents], folder / "sources")
    signposts.link_sets.clear()  # they are on disk now, and may be tens of megabytes
    release_freed()
    description.contents = None
    files = download(
        visit, description.items(signposts), description.files, folder / "files", progress, description.facts
    )
    folders = description.empty_folders(each.name for each in files)
    return Fetched(description.dataset, files, sources, description.notes, folders, description.remarks)


def save_documents(documents: Iterable[Document], folder: Path) -> list[Saved]:
    folder.mkdir(parents=True, exist_ok=True)
    saved = []
    for each in documents:
        sha256 = hashlib.sha256(each.content).hexdigest()
        (folder / sha256).write_bytes(each.content)
        saved.append(Saved(str(folder), sha256, each.name, len(each.content), sha256, bare_type(each.media_type)))
    return saved
