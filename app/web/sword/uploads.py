"""Receiving a file: its name, its packaging and the checksums that its sender states."""

import base64
import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from email.message import Message
from pathlib import Path
from urllib.parse import unquote

from app.errors import DomainError, PreconditionFailed, UnsupportedMediaType
from app.preservation.vault.depositors import require_depositor
from app.preservation.vault.plans import Packaging, Upload
from app.preservation.vault.storage import shelves, storage_errors
from app.web.sword.calls import Call
from connectors.bags.names import stays_inside
from connectors.sword import vocabulary

MAX_METADATA_BYTES = 1024 * 1024
PACKAGINGS = {
    vocabulary.BAGIT: Packaging.BAG,
    vocabulary.SIMPLE_ZIP: Packaging.ZIP,
    vocabulary.BINARY: Packaging.FILE,
    vocabulary.SWORD_BAGIT: Packaging.BAG,
    vocabulary.SIMPLE_ZIP3: Packaging.ZIP,
    vocabulary.BINARY3: Packaging.FILE,
}
DIGEST_NAMES = {"SHA-256": "sha256", "SHA": "sha1", "MD5": "md5"}
_ALGORITHMS = DIGEST_NAMES | {"SHA-1": "sha1", "SHA-512": "sha512"}


class ChecksumMismatch(PreconditionFailed): ...


class PackagingRefused(UnsupportedMediaType): ...


@contextmanager
def receiving(call: Call) -> Iterator[Path]:
    """A place for one upload, for as long as the request lasts."""
    require_depositor(call.hub, call.user)
    with storage_errors(), shelves(call.hub).scratch() as scratch:
        (scratch / "part").mkdir()
        yield scratch / "part" / "upload"


def save(target: Path, chunks: Iterable[bytes], headers: Mapping[str, str], *, name: str | None = None) -> Upload:
    packaging = headers.get("packaging", vocabulary.BINARY).strip()
    if packaging not in PACKAGINGS:
        raise PackagingRefused(f"The packaging {packaging} is not accepted. The service document lists those that are.")
    upload = Upload(target, name or _file_name(headers.get("content-disposition", "")), PACKAGINGS[packaging])
    with target.open("xb") as file:
        file.writelines(checked(chunks, headers))
    return upload


def checked(chunks: Iterable[bytes], headers: Mapping[str, str]) -> Iterator[bytes]:
    stated = stated_digests(headers)
    hashes = {name: hashlib.new(name, usedforsecurity=False) for name, _ in stated}
    for chunk in chunks:
        for each in hashes.values():
            each.update(chunk)
        yield chunk
    for name, value in stated:
        if not _spells(value, hashes[name].digest()):
            raise ChecksumMismatch(
                f"What arrived has the {name} checksum {hashes[name].hexdigest()}, not the one stated."
            )


def stated_digests(headers: Mapping[str, str]) -> list[tuple[str, str]]:
    """List every checksum in the headers, as the name that hashlib has for its algorithm and its text."""
    listed = ",".join(headers.get(name, "") for name in ("digest", "content-digest", "repr-digest"))
    pairs = (each.strip().partition("=") for each in listed.split(","))
    stated = [(_ALGORITHMS[name.upper()], value.strip(":")) for name, _, value in pairs if name.upper() in _ALGORITHMS]
    return stated + ([("md5", md5)] if (md5 := headers.get("content-md5")) else [])


def disposition(value: str) -> Message:
    message = Message()
    # Some clients leave out the word attachment.
    message["Content-Disposition"] = value if not value.lower().startswith("filename") else f"attachment; {value}"
    return message


def _spells(stated: str, digest: bytes) -> bool:
    """Hex, base64, or the base64 of the hex that SWORD 3's examples have; also within Python's b'...'."""
    text = re.sub(r"^b'(.*)'$", r"\1", stated.strip())
    encoded = (base64.b64encode(each).decode() for each in (digest, digest.hex().encode()))
    return text.lower() == digest.hex() or text in encoded


def _file_name(header: str) -> str:
    with suppress(UnicodeError):
        header = header.encode("latin-1").decode()
    name = disposition(header).get_filename() or ""
    if "filename*" not in header:
        with suppress(UnicodeError):
            name = unquote(name, errors="strict")
    parts = re.split(r"[/\\]", name.encode(errors="replace").decode())
    if not parts[-1]:
        raise DomainError("Name the file: send Content-Disposition: attachment; filename=NAME.")
    # Folders are kept, unless they are the place where the file lay on the sender's machine.
    return "/".join(parts) if stays_inside("/".join(parts)) and ":" not in parts[0] else parts[-1]
