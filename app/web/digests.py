"""Checksums that a sender gives for an upload."""

import base64
import hashlib
import zlib
from collections.abc import Mapping

from app.errors import DomainError
from app.store.blobs import Blob

_ALGORITHMS = {"sha-256": "sha256", "sha-512": "sha512", "sha": "sha1", "md5": "md5"}
_OF_OWNCLOUD = ("sha256", "sha1", "md5", "adler32")
# A blob has these already.
_KNOWN = ("sha256", "md5")


class _Adler32:
    """As much of hashlib's interface as is used here."""

    digest_size = 4

    def __init__(self) -> None:
        self._sum = zlib.adler32(b"")

    def update(self, chunk: bytes) -> None:
        self._sum = zlib.adler32(chunk, self._sum)

    def hexdigest(self) -> str:
        return f"{self._sum:08x}"


def _new(algorithm: str) -> "_Adler32 | hashlib._Hash":
    return _Adler32() if algorithm == "adler32" else hashlib.new(algorithm)


class Digests:
    """Pairs of a hashlib name and a base64 value, to hold against the content as it passes."""

    def __init__(self, claims: list[tuple[str, str]]) -> None:
        self._claims = [(algorithm, _as_hex(algorithm, value)) for algorithm, value in claims]
        self._running = {algorithm: _new(algorithm) for algorithm, _ in claims if algorithm not in _KNOWN}

    def __bool__(self) -> bool:
        return bool(self._claims)

    @property
    def needs_content(self) -> bool:
        """Whether any claim is of a checksum that a blob does not have, so that `update` must see the content."""
        return bool(self._running)

    def update(self, chunk: bytes) -> None:
        for running in self._running.values():
            running.update(chunk)

    def verify(self, blob: Blob) -> None:
        found = {"sha256": blob.sha256, "md5": blob.md5} | {k: v.hexdigest() for k, v in self._running.items()}
        for algorithm, claimed in self._claims:
            if claimed != found[algorithm]:
                raise DigestMismatch(
                    f"What arrived has the {algorithm} {found[algorithm]}, not {claimed}, so nothing was stored."
                )


class DigestMismatch(DomainError): ...


def claimed_in(headers: Mapping[str, str]) -> Digests:
    """Read the checksums in a request's headers. Of several algorithms in one, unknown ones are skipped."""
    claims = [("md5", headers["content-md5"])] if "content-md5" in headers else []
    for header in ("repr-digest", "content-digest", "digest"):
        if header in headers:
            listed = (member.strip().partition("=") for member in headers[header].split(","))
            known = [(_ALGORITHMS[name.lower()], value) for name, _, value in listed if name.lower() in _ALGORITHMS]
            if not known:
                raise DomainError(f"The {header} cannot be checked. Give one of {', '.join(_ALGORITHMS)}.")
            claims += known
    return Digests(claims + (_owncloud_claims(headers["oc-checksum"]) if "oc-checksum" in headers else []))


def _owncloud_claims(header: str) -> list[tuple[str, str]]:
    """Read `SHA1:hex MD5:hex`."""
    listed = (member.partition(":") for member in header.lower().replace(",", " ").split())
    try:
        known = [(name, bytes.fromhex(value.zfill(8))) for name, _, value in listed if name in _OF_OWNCLOUD]
    except ValueError:
        known = []
    if not known:
        raise DomainError(f"The OC-Checksum cannot be checked. Give NAME:hex with one of {', '.join(_OF_OWNCLOUD)}.")
    return [(name, base64.b64encode(digest).decode()) for name, digest in known]


def _as_hex(algorithm: str, value: str) -> str:
    try:
        digest = base64.b64decode(value.partition(";")[0].strip(": "), validate=True)
    except ValueError:
        digest = b""
    if len(digest) != _new(algorithm).digest_size:
        raise DomainError(f"{value!r} is not a {algorithm} digest in base64.")
    return digest.hex()
