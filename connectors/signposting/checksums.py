"""The checksums that a repository states for a file, in headers or in metadata."""

import base64
import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_NAMES = ("md5", "sha1", "sha224", "sha256", "sha384", "sha512", "sha3_256", "sha3_384", "sha3_512")
_ALGORITHMS = {"sha": "sha1"} | {name.replace("_", ""): name for name in _NAMES}
_LISTS = ("repr-digest", "content-digest", "digest", "x-goog-hash")
_SINGLE = {"content-md5": "md5", "x-amz-checksum-sha1": "sha1", "x-amz-checksum-sha256": "sha256"}


class Checksum(NamedTuple):
    algorithm: str  # as hashlib names it
    value: str  # hex


def checksum(algorithm: object, text: object) -> Checksum | None:
    """Read a checksum in hex or base64. None if the algorithm is unknown, or the text no checksum of it."""
    if not (name := _ALGORITHMS.get(re.sub("[-_ ]", "", str(algorithm).lower()))) or not isinstance(text, str):
        return None
    text, size = text.partition(";")[0].strip(' :"'), hashlib.new(name, usedforsecurity=False).digest_size
    if re.fullmatch(f"[0-9A-Fa-f]{{{2 * size}}}", text):
        return Checksum(name, text.lower())
    with suppress(ValueError):
        if len(digest := base64.b64decode(text + "=" * (-len(text) % 4), validate=True)) == size:
            return Checksum(name, digest.hex())
    return None


def in_headers(headers: Mapping[str, str]) -> list[Checksum]:
    """Read every checksum that a response gives of its content."""
    listed = (each.strip().partition("=")[::2] for name in _LISTS for each in headers.get(name, "").split(",") if each)
    single = ((algorithm, headers[name]) for name, algorithm in _SINGLE.items() if name in headers)
    tagged = re.findall(r'^"(md5):(\w+)"$', headers.get("etag", ""))  # Invenio's
    return list(dict.fromkeys(filter(None, (checksum(*each) for each in (*listed, *single, *tagged)))))


class Hashes:
    """Running checksums of some content: SHA-256, and whichever others are stated for it."""

    def __init__(self, stated: Iterable[Checksum] = ()) -> None:
        names = {"sha256", *(each.algorithm for each in stated)}
        self._running = {name: hashlib.new(name, usedforsecurity=False) for name in names}

    @property
    def sha256(self) -> str:
        return self._running["sha256"].hexdigest()

    def passing(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            for each in self._running.values():
                each.update(chunk)
            yield chunk

    def match(self, stated: Checksum) -> bool:
        return self._running[stated.algorithm].hexdigest() == stated.value


def file_matches(path: Path, stated: list[Checksum]) -> bool:
    """Tell whether a file is there and has all these checksums."""
    hashes = Hashes(stated)
    try:
        with path.open("rb") as file:
            for _ in hashes.passing(iter(lambda: file.read(1024 * 1024), b"")):
                pass
    except OSError:
        return False
    return all(map(hashes.match, stated))
