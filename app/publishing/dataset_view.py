"""A dataset as one caller gets it: by its id under the access rule, or by the token of a preview link.

Every route below `/datasets/{key}` starts here, so that a link opens the same things everywhere, and hides the same.
"""

from dataclasses import dataclass
from urllib.parse import quote

import msgspec

from app.catalog import browsing, distributions, files, presentation, urls
from app.catalog.file_tree import FileTree
from app.catalog.files import File
from app.catalog.record import Layer, Record, State
from app.errors import NotFound
from app.publishing import anonymity, preview, preview_links
from app.publishing.anonymity import Blinding
from app.publishing.identifiers import dois
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.dataset import Dataset, Distribution, Identifier


@dataclass(frozen=True)
class DatasetView:
    hub: Hub
    record: Record
    caller: files.Caller
    # What stands for it in addresses: the record's id, or the link's token.
    key: str
    link_id: str | None = None
    blinding: Blinding | None = None

    @property
    def title(self) -> str:
        return self.masked(self.record.dataset.title or "Untitled")

    @property
    def page(self) -> str:
        """The address of its landing page."""
        return self.hub.url(f"/datasets/{self.key}") if self.link_id else urls.iri_of(self.hub, self.record)

    def route(self, part: str, path: str = "") -> str:
        return f"/datasets/{self.key}/{part}{f'/{quote(path)}' if path else ''}"

    def masked(self, text: str) -> str:
        return self.blinding.text(text) if self.blinding else text

    def can_read(self, db: Reader) -> bool:
        return self.link_id is not None or files.can_read(db, self.caller, self.record)

    def require_readable(self, db: Reader) -> None:
        if self.link_id is None:
            files.require_readable(db, self.caller, self.record)

    def is_withheld(self, path: str) -> bool:
        return self.blinding is not None and anonymity.is_withheld(path)

    def tree(self, db: Reader) -> FileTree:
        """Return its files, or refuse a caller who may not have them."""
        self.require_readable(db)
        withheld = (anonymity.WITHHELD, anonymity.WITHHELD_FOLDERS) if self.blinding else ()
        return FileTree(db, self.record.collection_id, *withheld)

    def file(self, db: Reader, path: str) -> File:
        """Return one file, or refuse. Whether it exists is told only to those who may have it."""
        self.require_readable(db)
        found = None if self.is_withheld(path) else files.at_path(db, self.record, path)
        if found is None:
            raise NotFound("The dataset has no such file. Its link set lists them all.")
        return found

    def distribution(self, file: File) -> Distribution:
        address = urls.file(self.hub, self.key, file.path)
        return Distribution(file.path, address, self.page, file.media_type, file.entry.size, file.entry.sha256)

    def describe(self, db: Reader, *, with_closed_files: bool = False) -> Dataset:
        """Return its description. A draft's has the access that was chosen for it, and the DOI that is reserved."""
        dataset, record = presentation.describe(db, self.record), self.record
        if record.collection_id is None:
            return dataset
        if record.state == State.DRAFT:
            preview.apply_chosen_access(db, record, dataset)
            doi = dois.of(db, record)
            if doi.value and doi.status == dois.DoiStatus.RESERVED:
                dataset.identifiers.insert(0, Identifier(doi.value, "DOI"))
        if self.link_id or (with_closed_files and self.can_read(db) and not files.can_read(db, None, record)):
            listed = self.tree(db).all_files(distributions.MAX_FILE_DISTRIBUTIONS)
            dataset.distributions = [*map(self.distribution, listed)]
        return (
            self.blinding.dataset(msgspec.structs.replace(dataset, landing_page=self.page))
            if self.blinding
            else dataset
        )

    def note_download(self, path: str) -> None:
        """Audit who had closed files. An empty path is a ZIP."""
        if self.link_id:
            self.hub.audit.record("DATASET_DOWNLOAD", None, record=self.record.id, path=f"/{path}", link=self.link_id)
        else:
            files.note_download(self.hub, self.caller, self.record, path)


def find(db: Reader, caller: files.Caller, key: str) -> DatasetView:
    """Return the view of a dataset that the caller may see, or raise as `browsing.find` does."""
    if not key.startswith(preview_links.PREFIX):
        return of(db.hub, caller, browsing.find(db, files.user_of(caller), Layer.DATASET, key))
    link, record = preview_links.follow(db, key)
    return DatasetView(db.hub, record, None, key, link.id, Blinding(db, record) if link.anonymous else None)


def of(hub: Hub, caller: files.Caller, record: Record) -> DatasetView:
    """Return the view of a record that the caller is known to be allowed to see."""
    return DatasetView(hub, record, caller, record.id)
