"""Downloading a dataset's files: streamed, checked, and picked up again after an interruption."""

import base64
import hashlib
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, BinaryIO
from urllib.parse import unquote, urlsplit

import httpx
import msgspec

from connectors.dataset import Distribution
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.headers import bare_type
from connectors.http import limited_body
from connectors.signposting.naming import file_name
from connectors.signposting.parsing import FoundLink
from connectors.signposting.visit import HTML_TYPES, Visit, served_type

PARALLEL = 4
_SHA256_HEADER = re.compile(r"sha-256=:?([A-Za-z0-9+/]{43}=)", re.I)
_HTML_START = re.compile(rb"\W{0,100}<(!doctype html|html)", re.I)
_UNDESCRIBED = Distribution()

Progress = Callable[[int, int], None]


class CutShort(RemoteUnavailable):
    """A file's transfer began and did not end. The message is the same each time, so that repeats can be counted."""

    def __init__(self, url: str) -> None:
        super().__init__(f"The download of {_shown(url)} was cut short.")


class Saved(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """There may be 200,000 of these, so the folder's text is shared."""

    folder: str
    key: str
    name: str  # a relative path, not always unique
    size: int
    sha256: str
    media_type: str | None

    def open(self) -> BinaryIO:
        return self.path.open("rb", buffering=0)

    @property
    def path(self) -> Path:
        return Path(self.folder, self.key)


def download(
    visit: Visit, items: Sequence[FoundLink], described: Mapping[str, Distribution], folder: Path, progress: Progress
) -> list[Saved]:
    """Download the items into a folder, and check each against what is stated of it.

    All files or an error. `progress` is told files and bytes so far, from any thread, and may raise to stop.
    """
    if len(items) > visit.max_files:
        raise RemoteError(f"The dataset has {len(items)} files, and at most {visit.max_files} are taken.")
    if stray := next((item.href for item in items if not visit.hosts.allow_file(item.href)), None):
        raise RemoteError(f"The file {_shown(stray)} is not on an allowed host.")
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "saved.jsonl").open("a+b") as ledger:
        return _Downloads(visit, described, folder, ledger, progress).run(items)


class _Stopped(Exception):
    """Another file has failed."""


class _Downloads:
    def __init__(
        self, visit: Visit, described: Mapping[str, Distribution], folder: Path, ledger: IO[bytes], progress: Progress
    ) -> None:
        self._visit, self._described, self._folder = visit, described, folder
        self._ledger, self._progress = ledger, progress
        self._earlier = {saved.key: saved for saved in _listed(ledger) if saved.folder == str(folder)}
        self._lock = threading.Lock()
        self._saved: dict[int, Saved] = {}
        self._bytes = 0
        self._failure: BaseException | None = None

    def run(self, items: Sequence[FoundLink]) -> list[Saved]:
        for leftover in self._folder.glob("*.part"):
            leftover.unlink(missing_ok=True)
        queue = enumerate(items)
        with ThreadPoolExecutor(PARALLEL - 1) as pool:
            for _ in range(min(PARALLEL, len(items)) - 1):
                pool.submit(self._work, queue)
            self._work(queue)
        if self._failure:
            raise self._failure
        return [self._saved[index] for index in range(len(items))]

    def _work(self, queue: Iterator[tuple[int, FoundLink]]) -> None:
        try:
            for index, item in queue:
                self._saved[index] = self._obtain(item)
                self._count(0)
        except BaseException as error:
            self._failure = self._failure or error

    def _count(self, size: int) -> None:
        if self._failure:
            raise _Stopped
        with self._lock:
            self._bytes += size
            if self._bytes > self._visit.max_bytes:
                raise RemoteError(f"The dataset is larger than the limit of {self._visit.max_bytes} bytes.")
            self._progress(len(self._saved), self._bytes)

    def _obtain(self, item: FoundLink) -> Saved:
        target = self._folder / hashlib.sha256(item.href.encode()).hexdigest()[:32]
        stated = self._described.get(unquote(item.href), _UNDESCRIBED)
        earlier = self._earlier.pop(target.name, None)
        if earlier and stated.sha256 in (None, earlier.sha256) and _is_intact(earlier):
            self._count(earlier.size)
            return earlier
        with tempfile.NamedTemporaryFile(dir=self._folder, suffix=".part", delete=False) as part:
            try:
                saved = self._fetch(item, stated, part, target)
                part.flush()
                Path(part.name).replace(target)
            finally:
                Path(part.name).unlink(missing_ok=True)
        with self._lock:
            self._ledger.write(b"\n" + msgspec.json.encode(saved))
            self._ledger.flush()
        return saved

    def _fetch(self, item: FoundLink, stated: Distribution, part: IO[bytes], target: Path) -> Saved:
        with self._visit.open(item.href, f"{item.media_type}, */*;q=0.5" if item.media_type else "*/*") as response:
            if response.status_code not in (200, 203):
                raise RemoteError(f"{_shown(item.href)} answered {response.status_code}, not with the whole file.")
            name = file_name(
                self._visit.landing_page,
                item.href,
                response.headers.get("content-disposition"),
                item.title,
                stated.title,
            )
            if name.endswith((".gz", ".tgz")):
                response.headers.pop(
                    "content-encoding", None
                )  # some servers mistake the file's own compression for one
            size, sha256, start = self._copy(item.href, response, part)
        checksum = stated.sha256 or _digest_header(response)
        if checksum != sha256:
            _refuse_login_page(item, name, response, start)
            if stated.size is not None and size < stated.size and "content-length" not in response.headers:
                raise CutShort(item.href)
            if checksum or stated.size not in (None, size):
                raise RemoteError(f"{_shown(item.href)} does not have the size or checksum that is stated for it.")
        media_type = sys.intern(bare_type(item.media_type) or served_type(response))
        return Saved(str(self._folder), target.name, name, size, sha256, media_type or None)

    def _copy(self, url: str, response: httpx.Response, part: IO[bytes]) -> tuple[int, str, bytes]:
        digest, size, start = hashlib.sha256(), 0, b""
        try:
            for chunk in limited_body(response, max_bytes=self._visit.max_bytes):
                self._count(len(chunk))
                part.write(chunk)
                digest.update(chunk)
                size, start = size + len(chunk), start or chunk[:200]
        except httpx.RequestError as error:
            raise CutShort(url) from error
        declared = response.headers.get("content-length", "")
        if declared.isdecimal() and int(declared) > max(response.num_bytes_downloaded, size):
            raise CutShort(url)
        return size, digest.hexdigest(), start


def _refuse_login_page(item: FoundLink, name: str, response: httpx.Response, start: bytes) -> None:
    if bare_type(item.media_type) in HTML_TYPES or name.lower().endswith((".html", ".htm", ".xhtml")):
        return
    is_attachment = response.headers.get("content-disposition", "").lower().startswith("attachment")
    if served_type(response) in HTML_TYPES or (_HTML_START.match(start) and not is_attachment):
        raise RemoteError(f"A web page came back in place of {_shown(item.href)}. It may be a login page.")


def _digest_header(response: httpx.Response) -> str | None:
    stated = _SHA256_HEADER.search(response.headers.get("repr-digest") or response.headers.get("digest", ""))
    return base64.b64decode(stated[1]).hex() if stated and "content-encoding" not in response.headers else None


def _listed(ledger: IO[bytes]) -> Iterator[Saved]:
    ledger.seek(0)
    for line in ledger:
        with suppress(msgspec.DecodeError):  # a crash may have cut the line short
            yield msgspec.json.decode(line, type=Saved)


def _is_intact(saved: Saved) -> bool:
    try:
        with saved.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == saved.sha256
    except OSError:
        return False


def _shown(url: str) -> str:
    return urlsplit(url)._replace(query="", fragment="").geturl()
