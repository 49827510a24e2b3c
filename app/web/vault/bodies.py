"""An archived object as JSON, and as what its page shows."""

from datetime import datetime
from itertools import islice
from urllib.parse import quote

from msgspec.structs import asdict

from app.preservation.vault import origins
from app.preservation.vault.objects import Archived, page_url
from app.preservation.vault.tables import VaultObject
from app.store.hub import Hub
from app.web.api.bodies import Body
from connectors.dataset import Dataset


class SummaryBody(Body):
    id: str
    url: str
    title: str | None
    access: str
    head: int
    modified_at: datetime
    audited_at: datetime | None
    intact: bool


class VersionBody(Body):
    number: int
    created_at: datetime
    message: str
    file_count: int
    size: int
    url: str
    bag_url: str


class FileBody(Body):
    path: str
    size: int
    sha512: str
    url: str


class ObjectBody(SummaryBody):
    version: int
    dataset: Dataset
    versions: list[VersionBody]
    files: list[FileBody]
    warnings: list[str]  # on what the vault changed, guessed or left out in taking this version


def summary_body(hub: Hub, row: VaultObject) -> SummaryBody:
    return SummaryBody(
        row.id, page_url(hub, row.id), row.title, row.access, row.head, row.modified_at, row.audited_at, row.intact
    )


def object_body(hub: Hub, archived: Archived, *, max_files: int | None = None) -> ObjectBody:
    summary, shown = summary_body(hub, archived.row), archived.version
    url = summary.url
    versions = [
        VersionBody(
            each.number,
            each.created_at,
            each.message,
            each.file_count,
            each.size,
            f"{url}?version={each.number}",
            f"{url}/bag.zip?version={each.number}",
        )
        for each in archived.versions
    ]
    files = [
        FileBody(path, size, shown.state[path], f"{url}/files/{quote(path)}?version={shown.number}")
        for path, size in islice(shown.record.payload.items(), max_files)
    ]
    return ObjectBody(
        **asdict(summary),
        version=shown.number,
        dataset=origins.described(hub, shown),
        versions=versions,
        files=files,
        warnings=shown.record.warnings,
    )
