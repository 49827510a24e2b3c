"""Gathering the payload of a version from several uploads and the version before. No file replaces another."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from app.preservation.vault.plans import Packaging, Part
from app.preservation.vault.stored import StoredVersion
from connectors.bags import PayloadFile
from connectors.bags.description import dataset_folders, describe, source_documents
from connectors.bags.names import folders_of, unused_folder
from connectors.bags.sources import PackedSource, Source
from connectors.bags.tagfiles import ACCESS_LABEL
from connectors.bags.validator import validate_source
from connectors.dataset import Dataset


@dataclass
class Payload:
    """Where names clash, the bag's writer numbers the later file. So add first those whose path has been promised."""

    dataset: Dataset
    stated_access: list[str]
    files: list[PayloadFile] = field(default_factory=list)
    sources: list[PayloadFile] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _folders: list[str] = field(default_factory=list)

    def keep(self, earlier: StoredVersion, removed: list[str]) -> None:
        for path in (each for each in earlier.record.payload if each[5:] not in removed):
            name = earlier.dataset_files.get(path, path[5:])
            self.files.append(replace(_file(earlier, path, name), stored_as=path[5:]))
        documents = source_documents(earlier, earlier.info).items()
        self.sources += (_file(earlier, path, name) for name, path in documents if not path.startswith("data/"))
        self._folders += dataset_folders(earlier, earlier.info)

    def add_file(self, upload: Path, part: Part) -> None:
        self.files.append(replace(PayloadFile.at(upload, part.sent_as or part.name), stored_as=part.name))

    def add_package(self, source: PackedSource, part: Part) -> None:
        top = ""
        if part.packaging is Packaging.BAG:
            (report := validate_source(source)).require_valid()
            self.stated_access.append(report.info.get(ACCESS_LABEL) or "unstated")
            self.dataset = self.dataset if self.dataset.title else describe(source, report.info)
            # A bag among other things becomes payload, tag files and all, so that nothing of it is lost.
            top = unused_folder(source.top_folder[:-1] or part.name, [each.name for each in self.files]) + "/"
        self.files += (_file(source, path, top + path) for path in source.sizes)
        self._folders += (top + path for path in source.empty_folders)
        self.notes += source.notes

    def empty_folders(self) -> list[str]:
        paths = [*self._folders, *(each.name for each in self.files)] if self._folders else []
        return sorted(set(self._folders) - {folder for path in paths for folder in folders_of(path)})


def _file(source: Source, path: str, name: str) -> PayloadFile:
    return PayloadFile(name, partial(source.open, path), source.sizes[path])
