"""What goes into a dataset's ZIP, and what that is called."""

import re
from collections.abc import Iterable, Iterator, Sequence

from app.catalog import file_tree
from app.catalog.files import File
from app.errors import DomainError, NotFound
from app.publishing.dataset_view import DatasetView
from app.repository import paths
from app.store.transaction import Reader
from app.web.downloads import Member
from connectors.batching import batches
from connectors.dataset import Dataset, Distribution
from connectors.formats.ro_crate import writer as ro_crate
from connectors.formats.tidy import media_type

_LONGEST_STEM = 80


def name_of(view: DatasetView) -> str:
    """Make a name from the title and the version that every system can store."""
    stem = "-".join(re.findall(r"[^\W_]+", view.title))[:_LONGEST_STEM].rstrip("-") or "dataset"
    stem = stem.encode()[: 2 * _LONGEST_STEM].decode(errors="ignore")
    version = re.sub(r"[^\w.-]+", "-", view.masked(view.record.dataset.version or "")).strip(".-")[:20]
    return f"{stem}{'-v' if version[:1].isdecimal() else '-' if version else ''}{version}.zip"


def chosen(db: Reader, view: DatasetView, selection: Sequence[str], text: str) -> Iterator[Member]:
    """Return the files at or below the selected paths, or else those that match a filter."""
    wanted = {path for each in selection if (path := paths.from_text(each))}
    if not (wanted or text):
        raise DomainError("Select at least one file or folder.")

    def is_selected(path: str) -> bool:
        return path in wanted or not wanted.isdisjoint(paths.ancestors(path))

    found = view.tree(db).paths(is_selected if wanted else file_tree.matcher(text))
    if missing := wanted - {each for path, _ in found for each in (path, *paths.ancestors(path))}:
        raise NotFound(f"The dataset has no file or folder {min(missing)}.")
    if not found:
        raise NotFound("No file matches that filter.")
    return (_member(file) for batch in batches(found) for file in _still_there(view, list(batch)))


def with_crate(members: Iterable[Member], view: DatasetView, described: Dataset) -> Iterator[Member]:
    """Add an RO-Crate's description after the files, unless the dataset brings its own."""
    listed: list[Distribution] = []
    has_own = False
    for member in members:
        has_own = has_own or member.path.lower() == ro_crate.FILE_NAME
        if member.sha256 and len(listed) < ro_crate.MAX_LISTED_FILES:
            listed.append(
                Distribution(member.path, None, None, media_type(member.media_type), member.size, member.sha256)
            )
        yield member
    if not has_own:
        content = ro_crate.beside_files(described, listed)
        yield Member(ro_crate.FILE_NAME, view.record.modified_at, size=len(content), content=content)


def _still_there(view: DatasetView, found: list[tuple[str, int]]) -> list[File]:
    with view.hub.read() as db:
        return view.tree(db).files_at(found)


def _member(file: File) -> Member:
    entry = file.entry
    return Member(file.path, entry.written_at or entry.modified_at, entry.sha256, entry.size or 0, entry.content_type)
