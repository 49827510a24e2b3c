"""What differs between two versions of a dataset."""

from collections.abc import Callable
from typing import NamedTuple

from litestar import Response, get
from litestar.params import FromPath, FromQuery

from app.accounts.user import User
from app.catalog import browsing, files, presentation, urls, versions
from app.catalog.record import Layer, Record
from app.errors import DomainError
from app.store.transaction import Reader
from app.web.dependencies import TheHub, Visitor
from app.web.pages import rendering
from connectors.dataset import Dataset
from connectors.formats.values import licenses

LISTED_FILES = 500

_FIELDS: dict[str, Callable[[Dataset], list[str | None]]] = {
    "Title": lambda dataset: [each.text for each in dataset.titles],
    "Version": lambda dataset: [dataset.version],
    "Creators": lambda dataset: [each.name for each in dataset.creators],
    "Contributors": lambda dataset: [each.name for each in dataset.contributors],
    "Description": lambda dataset: [each.text for each in dataset.descriptions],
    "Keywords": lambda dataset: [each.text for each in dataset.keywords],
    "Disciplines": lambda dataset: [each.text for each in dataset.disciplines],
    "Funding": lambda dataset: [each.funder for each in dataset.funding],
    "Licence": lambda dataset: [licenses.label(each) for each in dataset.licenses],
    "Access": lambda dataset: [dataset.access and dataset.access.capitalize()],
}


class FileChange(NamedTuple):
    path: str
    # Sizes; None where the version has no such file.
    before: int | None
    after: int | None


@get("/datasets/{dataset_id:str}/changes", sync_to_thread=True)
def compare_versions(
    hub: TheHub, visitor: Visitor, dataset_id: FromPath[str], since: FromQuery[str]
) -> Response[bytes]:
    with hub.read() as db:
        pair = [browsing.find(db, visitor, Layer.DATASET, each) for each in (since, dataset_id)]
        if since not in (each.id for each in versions.line(db, pair[1])):
            raise DomainError("These are not two versions of one dataset.")
        older, newer = sorted(pair, key=lambda record: record.number)
        before, after = presentation.describe(db, older), presentation.describe(db, newer)
        changed = _file_changes(db, visitor, older, newer)
    return rendering.page(
        hub,
        "public/comparison.html",
        user=visitor,
        sides=[(each.dataset.version, urls.iri_of(hub, each)) for each in (older, newer)],
        title=after.title or "Untitled",
        fields=[(name, read(before), read(after)) for name, read in _FIELDS.items() if read(before) != read(after)],
        files=changed and changed[:LISTED_FILES],
        total=len(changed or ()),
    )


def _file_changes(db: Reader, visitor: User | None, older: Record, newer: Record) -> list[FileChange] | None:
    """None unless the visitor may read the files of both."""
    if not (files.can_read(db, visitor, older) and files.can_read(db, visitor, newer)):
        return None
    earlier = {path: (entry.sha256, entry.size) for path, entry in files.listing(db, older)}
    changed = []
    for path, entry in files.listing(db, newer):
        sha256, size = earlier.pop(path, (None, None))
        if sha256 != entry.sha256:
            changed.append(FileChange(path, size, entry.size))
    removed = (FileChange(path, size, None) for path, (_, size) in earlier.items())
    return sorted([*changed, *removed], key=lambda change: change.path)


HANDLERS = [compare_versions]
