"""Downloading a dataset's files: streamed, checked, and picked up again after an interruption."""

import hashlib
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, BinaryIO, cast
from urllib.parse import unquote, urlsplit

import httpx
import msgspec

from connectors.dataset import Distribution
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.headers import bare_type
from connectors.http import limited_body
from connectors.signposting.checksums import Checksum, Hashes, checksum, file_matches, in_headers
from connectors.signposting.file_facts import Facts
from connectors.signposting.naming import file_name, within_folder
from connectors.signposting.parsing import FoundLink
from connectors.signposting.visit import HTML_TYPES, Visit, served_type

PARALLEL = 4
_HTML_START = re.compile(rb"\W{0,100}<(!doctype html|html)", re.I)
_UNDESCRIBED, _NO_FACTS = Distribution(), Facts()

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
    visit: Visit,
    items: Sequence[FoundLink],
    described: Mapping[str, Distribution],
    folder: Path,
    progress: Progress,
    facts: Mapping[str, Facts] | None = None,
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
        return _Downloads(visit, described, facts or {}, folder, ledger, progress).run(items)


def stated_checksums(described: Distribution, facts: Facts | None) -> list[Checksum]:
    """List all checksums that the descriptions give for a file."""
    given = [checksum("sha256", described.sha256), *(checksum(x.algorithm, x.value) for x in described.checksums)]
    # What is stated of a derived table is the checksum of the upload.
    return [] if facts and facts.original else [*filter(None, given), *(facts.checksums if facts else [])]


class _Stopped(Exception):
    """Another file has failed."""


class _Downloads:
    def __init__(
        self,
        visit: Visit,
        described: Mapping[str, Distribution],
        facts: Mapping[str, Facts],
        folder: Path,
        ledger: IO[bytes],
        progress: Progress,
    ) -> None:
        self._visit, self._described, self._folder = visit, described, folder
        self._facts, self._ledger, self._progress = facts, ledger, progress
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
        facts, earlier = self._facts.get(unquote(item.href), _NO_FACTS), self._earlier.pop(target.name, None)
        if earlier and file_matches(
            earlier.path, [Checksum("sha256", earlier.sha256), *stated_checksums(stated, facts)]
        ):
            self._count(earlier.size)
            return earlier
        with tempfile.NamedTemporaryFile(dir=self._folder, suffix=".part", delete=False) as part:
            try:
                saved = self._fetch(item, stated, facts, part, target)
                part.flush()
                Path(part.name).replace(target)
            finally:
                Path(part.name).unlink(missing_ok=True)
        with self._lock:
            self._ledger.write(b"\n" + msgspec.json.encode(saved))
            self._ledger.flush()
        return saved

    def _fetch(self, item: FoundLink, stated: Distribution, facts: Facts, part: IO[bytes], target: Path) -> Saved:
        with self._visit.open(item.href, f"{item.media_type}, */*;q=0.5" if item.media_type else "*/*") as response:
            if response.status_code not in (200, 203):
                raise RemoteError(f"{_shown(item.href)} answered {response.status_code}, not with the whole file.")
            disposition = response.headers.get("content-disposition")
            name = file_name(self._visit.landing_page, item.href, disposition, item.title, stated.title)
            if facts.path:  # one that ends in a slash is only the folder
                name = within_folder(facts.path + name if facts.path.endswith("/") else facts.path)
            if name.endswith((".gz", ".tgz")):  # some servers mistake the file's own compression for an encoding
                response.headers.pop("content-encoding", None)
            check = _Check(response, stated, facts)
            self._copy(item.href, response, check, part)
        check.require_passed(item, name)
        media_type = sys.intern(bare_type(item.media_type) or served_type(response))
        return Saved(str(self._folder), target.name, name, check.size, check.hashes.sha256, media_type or None)

    def _copy(self, url: str, response: httpx.Response, check: "_Check", part: IO[bytes]) -> None:
        try:
            for chunk in check.passing(limited_body(response, max_bytes=self._visit.max_bytes)):
                self._count(len(chunk))
                part.write(chunk)
        except httpx.RequestError as error:
            raise CutShort(url) from error
        declared = response.headers.get("content-length", "")
        if declared.isdecimal() and int(declared) > max(response.num_bytes_downloaded, check.size):
            raise CutShort(url)


class _Check:
    """Holds one download against all that its descriptions and its headers say of it."""

    def __init__(self, response: httpx.Response, stated: Distribution, facts: Facts) -> None:
        self._response, self._is_derived = response, facts.is_derived
        self._stated_size = stated.size if facts.size is None else facts.size
        self._described, self._served = stated_checksums(stated, facts), in_headers(response.headers)
        self.hashes = self._as_sent = Hashes([*self._described, *self._served])
        self.size, self._start, self._first_line = 0, b"", 0
        if self._served and "content-encoding" in response.headers:
            # A header's checksum should be that of the encoded bytes, but a proxy may have encoded them since.
            self._as_sent = Hashes(self._served)
            response.stream = _HashedStream(cast(httpx.SyncByteStream, response.stream), self._as_sent)

    def passing(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in self.hashes.passing(chunks):
            if self._is_derived and not self._first_line and b"\n" in chunk:
                self._first_line = self.size + chunk.index(b"\n") + 1
            self.size, self._start = self.size + len(chunk), self._start or chunk[:200]
            yield chunk

    def require_passed(self, item: FoundLink, name: str) -> None:
        wrong = [each for each in self._described if not self.hashes.match(each)]
        wrong += [each for each in self._served if not (self.hashes.match(each) or self._as_sent.match(each))]
        # Descriptions round sizes, so a checksum counts for more.
        if not wrong and (self._described or any(each.algorithm == "sha256" for each in self._served)):
            return
        _refuse_login_page(item, name, self._response, self._start)
        stated = self._stated_size
        if stated is not None and self.size < stated and "content-length" not in self._response.headers:
            raise CutShort(item.href)
        if wrong or stated not in (None, self.size, self.size - self._first_line):
            fault = (
                f"Its {wrong[0].algorithm} is not {wrong[0].value}."
                if wrong
                else f"It has {self.size} bytes, not {stated}."
            )
            raise RemoteError(f"{_shown(item.href)} does not have the size or checksum that is stated for it. {fault}")


class _HashedStream(httpx.SyncByteStream):
    def __init__(self, stream: httpx.SyncByteStream, hashes: Hashes) -> None:
        self._stream, self._hashes = stream, hashes

    def __iter__(self) -> Iterator[bytes]:
        return self._hashes.passing(self._stream)

    def close(self) -> None:
        self._stream.close()


def _refuse_login_page(item: FoundLink, name: str, response: httpx.Response, start: bytes) -> None:
    if bare_type(item.media_type) in HTML_TYPES or name.lower().endswith((".html", ".htm", ".xhtml")):
        return
    is_attachment = response.headers.get("content-disposition", "").lower().startswith("attachment")
    if served_type(response) in HTML_TYPES or (_HTML_START.match(start) and not is_attachment):
        raise RemoteError(f"A web page came back in place of {_shown(item.href)}. It may be a login page.")


def _listed(ledger: IO[bytes]) -> Iterator[Saved]:
    ledger.seek(0)
    for line in ledger:
        with suppress(msgspec.DecodeError):  # a crash may have cut the line short
            yield msgspec.json.decode(line, type=Saved)


def _shown(url: str) -> str:
    return urlsplit(url)._replace(query="", fragment="").geturl()
