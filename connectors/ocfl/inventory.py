"""An object's inventory, and the sidecar that vouches for it."""

import hashlib
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Self, TypeVar

import msgspec

from connectors import times
from connectors.bags.sources import Digests
from connectors.errors import ConnectorError

INVENTORY, SIDECAR = "inventory.json", "inventory.json.sha512"
DIGESTS = ("sha512", "sha256")  # the first addresses content; the second lets other stores find a spare copy
# An S3 key has at most 1,024 bytes, and the bucket's prefix and the object's folder come first.
MAX_CONTENT_PATH_BYTES = 700
PathsByDigest = dict[str, list[str]]
T = TypeVar("T")


class Damaged(ConnectorError):
    """Something stored is not what its checksum or inventory says."""


class User(msgspec.Struct):
    name: str
    address: str  # a URI


class Version(msgspec.Struct):
    created: str
    message: str
    user: User
    state: PathsByDigest


class Inventory(msgspec.Struct, rename="camel", kw_only=True, weakref=True):
    """Never changed once made, so that all who read the same one can share it."""

    id: str
    type: str = "https://ocfl.io/1.1/spec/#inventory"
    digest_algorithm: str = DIGESTS[0]
    head: str = "v0"
    manifest: PathsByDigest = {}
    versions: dict[str, Version] = {}
    fixity: dict[str, PathsByDigest] = {}

    @property
    def number(self) -> int:
        return int(self.head[1:])

    def state(self, number: int) -> dict[str, str]:
        """The digest of every logical path in a version."""
        return by_path(self.versions[f"v{number}"].state)

    def with_version(
        self, files: Mapping[str, Digests], *, message: str, user: User, created: str | None = None
    ) -> Self:
        """Content that an earlier version holds is only referred to.

        Equal files within one version are all kept, so that a first version's content folder is the deposit itself.
        """
        head = f"v{self.number + 1}"
        manifest, state = dict(self.manifest), PathsByDigest()
        sha256 = dict(self.fixity.get("sha256", {}))
        for path in sorted(files):
            digests = files[path]
            _list_under(state, digests["sha512"], path)
            if digests["sha512"] not in self.manifest:
                _list_under(manifest, digests["sha512"], stored := f"{head}/content/{content_path(path)}")
                _list_under(sha256, digests["sha256"], stored)
        version = Version(created or times.to_the_second(datetime.now(UTC)), message, user, state)
        versions = {**self.versions, head: version}
        return msgspec.structs.replace(self, head=head, manifest=manifest, versions=versions, fixity={"sha256": sha256})

    def json_chunks(self) -> Iterator[bytes]:
        """A line for each digest, since the inventory of a large object should not be in memory twice."""
        yield from _json_chunks(self, b"\n")
        yield b"\n"


class _Head(msgspec.Struct):
    head: str


def content_path(logical_path: str) -> str:
    """Choose where a file lies in its version's content folder: under its own path, unless that is too long."""
    if len(encoded := logical_path.encode()) <= MAX_CONTENT_PATH_BYTES:
        return logical_path
    return f".long-paths/{hashlib.sha256(encoded).hexdigest()}"


def head_of(content: bytes) -> str:
    return _decoded(content, _Head).head


def by_path(paths_by_digest: PathsByDigest) -> dict[str, str]:
    return {path: digest for digest, paths in paths_by_digest.items() for path in paths}


def sidecar_for(inventory: bytes) -> bytes:
    return sidecar_with(hashlib.sha512(inventory).hexdigest())


def sidecar_with(sha512: str) -> bytes:
    return f"{sha512} {INVENTORY}\n".encode()


def vouches_for(sidecar: bytes | None, inventory: bytes | None) -> bool:
    return bool(sidecar and inventory and sidecar.lower().split() == sidecar_for(inventory).split())


def read_inventory(content: bytes) -> Inventory:
    return _decoded(content, Inventory)


def _list_under(paths: PathsByDigest, digest: str, path: str) -> None:
    """Most digests have one path, and appending to an empty list makes room for four."""
    if digest in paths:
        paths[digest].append(path)
    else:
        paths[digest] = [path]


def _decoded(content: bytes, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(content, type=kind)
    except msgspec.DecodeError as error:
        raise Damaged(f"An inventory cannot be read: {error}") from error


def _json_chunks(value: object, indent: bytes) -> Iterator[bytes]:
    if isinstance(value, msgspec.Struct):
        value = {field.encode_name: getattr(value, field.name) for field in msgspec.structs.fields(value)}
    if not isinstance(value, dict) or not value:
        yield msgspec.json.encode(value)
        return
    for number, (key, member) in enumerate(value.items()):
        yield (b"," if number else b"{") + indent + b" " + msgspec.json.encode(key) + b": "
        yield from _json_chunks(member, indent + b" ")
    yield indent + b"}"
