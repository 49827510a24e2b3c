"""Fetching a dataset's files, each checked against its size and checksum."""

import hashlib
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO
from urllib.parse import quote

from connectors.bags.names import stored_names
from fairhaven.connection import Connection
from fairhaven.errors import Error
from fairhaven.results import File
from fairhaven.uploads import PARALLEL_FILES


class RemoteFiles:
    """The files of one dataset. `key` is its id, or the token of a preview link."""

    def __init__(self, hub: Connection, key: str) -> None:
        self._hub, self._route = hub, f"/datasets/{quote(key, safe='')}"
        listed = hub.json("GET", f"{self._route}/files.json")
        self.title: str = listed["title"]
        self._held_by_hub: bool = listed["held"]
        self.files = [File(x["path"], x["url"], x["size"], x["sha256"], x["mediaType"]) for x in listed["files"]]

    def fetch(self, file: File, into: IO[bytes]) -> None:
        # By route, since the hub may be reached under another name than its public one.
        address = f"{self._route}/files/{quote(file.path)}" if self._held_by_hub else file.url
        digest, size = hashlib.sha256(), 0
        for chunk in self._hub.content(address):
            digest.update(chunk)
            size += into.write(chunk)
        if file.sha256 not in (None, digest.hexdigest()) or file.size not in (None, size):
            raise Error(f"{file.path} did not arrive with the size and checksum that the hub states. Try again.")

    def save(self, chosen: Sequence[File], folder: Path, *, overwrite: bool) -> dict[str, str]:
        """Fetch what the folder lacks. Returns the names that had to change to be safe, by the old ones."""
        names = stored_names([each.path for each in chosen], **({} if os.name == "nt" else {"clean": _inside}))
        wanted = [(file, folder / name) for file, name in zip(chosen, names, strict=True)]
        missing = [(file, target) for file, target in wanted if not _holds(target, file)]
        for _, target in missing:
            if not target.parent.resolve().is_relative_to(folder.resolve()):
                raise Error(f"{target} would lie behind a link that leads out of {folder}. Choose another folder.")
            if target.is_dir() or (not overwrite and (target.exists() or target.is_symlink())):
                raise Error(f"{target} exists with other content. Move it away, or pass overwrite=True.")
        folder.mkdir(parents=True, exist_ok=True)
        pool = ThreadPoolExecutor(PARALLEL_FILES)
        try:
            list(pool.map(lambda pair: self._save_one(*pair), missing))
        finally:
            pool.shutdown(cancel_futures=True)
        return {file.path: name for file, name in zip(chosen, names, strict=True) if name != file.path}

    def _save_one(self, file: File, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".fairhaven-{os.urandom(8).hex()}.part")
        try:
            with partial.open("xb") as content:
                self.fetch(file, content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def _inside(path: str) -> str:
    return "/".join("_" if each in (".", "..") else each for each in path.replace("\0", "").split("/") if each) or "_"


def _holds(target: Path, file: File) -> bool:
    if not target.is_file() or file.size not in (None, target.stat().st_size):
        return False
    if file.sha256 is None:
        return file.size is not None
    with target.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest() == file.sha256
