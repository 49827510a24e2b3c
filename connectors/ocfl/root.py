"""A storage root: reading objects, and adding versions so that a crash at any point loses nothing."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from weakref import WeakValueDictionary

from connectors.bags.names import folders_of, stays_inside
from connectors.bags.sources import Digests
from connectors.errors import FormatError
from connectors.ocfl import layout
from connectors.ocfl.inventory import (
    INVENTORY,
    SIDECAR,
    Damaged,
    Inventory,
    User,
    content_path,
    head_of,
    read_inventory,
    sidecar_for,
    sidecar_with,
    vouches_for,
)
from connectors.ocfl.storage import Storage, chunks_of, read_if_present, sha512_of

DECLARATION, DECLARATION_TEXT = "0=ocfl_object_1.1", b"ocfl_object_1.1\n"

# The inventories that anyone still holds, by their sidecar. That of a large object must not be in memory twice.
_IN_USE: WeakValueDictionary[bytes, Inventory] = WeakValueDictionary()


class StorageRoot:
    def __init__(self, storage: Storage) -> None:
        self.storage = storage

    def initialise(self) -> None:
        """Write the root's own files where they are missing. A root with another layout is left alone."""
        declared = read_if_present(self.storage, "ocfl_layout.json")
        if declared and b"-storage-layout" in declared and layout.NAME.encode() not in declared:
            raise FormatError(f"This OCFL root does not use the layout {layout.NAME}.")
        for key, content in layout.ROOT_FILES.items():
            if not read_if_present(self.storage, key):
                self.storage.put(key, [content])

    def object_ids(self, prefix: str = "") -> Iterator[str]:
        """Walk the root in the order of its paths. An object is named even when its inventory is gone."""
        for name in self.storage.folders(prefix):
            path = f"{prefix}/{name}".lstrip("/")
            if path.count("/") < layout.DEPTH:
                if re.fullmatch("[0-9a-f]{3}", name):
                    yield from self.object_ids(path)
            elif object_id := layout.id_in(path):
                yield object_id
            elif content := self.vouched_inventory(path):
                yield read_inventory(content).id

    def inventory(self, object_id: str) -> Inventory | None:
        """Needs no lock: while the object's inventory is being replaced, the newest version's copy is whole."""
        path = layout.object_path(object_id)
        if inventory := self._inventory_in(path):
            return inventory
        if not (numbers := self._version_numbers(path)):
            return None
        if inventory := self._inventory_in(f"{path}/v{numbers[-1]}"):
            return inventory
        if numbers == [1] and not self._ever_published(path):
            return None
        raise Damaged(f"{object_id} has no intact inventory.")

    def read(self, inventory: Inventory, digest: str) -> Iterator[bytes]:
        key = f"{layout.object_path(inventory.id)}/{inventory.manifest[digest][0]}"
        try:
            yield from verified(chunks_of(self.storage, key), digest, key)
        except FileNotFoundError as error:
            raise Damaged(f"{key} is missing.") from error

    @contextmanager
    def writing(self, object_id: str) -> Iterator[None]:
        """Lock the object, and finish or undo any commit that was cut short."""
        with self.storage.lock(object_id):
            self.recover(object_id)
            yield

    def commit(
        self,
        current: Inventory,
        folder: Path,
        files: Mapping[str, Digests],
        *,
        message: str,
        user: User,
        created: str | None = None,
    ) -> Inventory:
        """Within `writing`, make `files` the next version. `folder` holds those not stored yet, and is used up.

        `current` is the inventory as read under that lock, or an empty one for a new object.
        The version is built beside `folder` and moved in whole; only then does the object's inventory name it.
        """
        _require_logical_paths(files)
        path = layout.object_path(current.id)
        if (number := current.number + 1) in self._version_numbers(path):
            raise Damaged(f"{current.id} has a folder v{number} that its inventory does not account for.")
        _arrange(folder, (name for name, digests in files.items() if digests["sha512"] not in current.manifest))
        inventory = current.with_version(files, message=message, user=user, created=created)
        staged = folder.with_name(f"{folder.name}.object")
        (version := staged / inventory.head).mkdir(parents=True)
        if folder.exists():
            folder.rename(version / "content")
        sidecar = _write_inventory(inventory, version)
        if current.number:
            self.storage.adopt(version, f"{path}/{inventory.head}")
            self.storage.put(f"{path}/{INVENTORY}", chunks_of(self.storage, f"{path}/{inventory.head}/{INVENTORY}"))
            self.storage.put(f"{path}/{SIDECAR}", [sidecar])
            staged.rmdir()
        else:
            for name in (INVENTORY, SIDECAR):
                shutil.copyfile(version / name, staged / name)
            (staged / DECLARATION).write_bytes(DECLARATION_TEXT)
            self.storage.adopt(staged, path)
        _IN_USE[sidecar] = inventory
        return inventory

    def recover(self, object_id: str) -> None:
        """Under the lock: finish a commit whose version is whole, and remove one that never got its sidecar."""
        path = layout.object_path(object_id)
        if not (numbers := self._version_numbers(path)):
            return
        if (known := self._in_use(path)) and known.number >= numbers[-1]:
            return
        newest, published = f"{path}/v{numbers[-1]}", self.vouched_inventory(path)
        head = int(head_of(published)[1:]) if published else 0
        if head >= numbers[-1]:
            return
        if content := self.vouched_inventory(newest):
            self.storage.put(f"{path}/{DECLARATION}", [DECLARATION_TEXT])
            self.storage.put(f"{path}/{INVENTORY}", [content])
            self.storage.put(f"{path}/{SIDECAR}", [sidecar_for(content)])
            return
        never_acknowledged = numbers[-1] == head + 1 and (published or not self._ever_published(path))
        if never_acknowledged and read_if_present(self.storage, f"{newest}/{SIDECAR}") is None:
            self.storage.remove(newest)

    def vouched_inventory(self, folder: str) -> bytes | None:
        content = read_if_present(self.storage, f"{folder}/{INVENTORY}")
        return content if vouches_for(read_if_present(self.storage, f"{folder}/{SIDECAR}"), content) else None

    def has_intact_inventory(self, folder: str) -> bool:
        return bool(self._in_use(folder) or self.vouched_inventory(folder))

    def holds(self, folder: str, inventory: Inventory) -> bool:
        """True if the folder has that very inventory and its sidecar. Neither is loaded, so False proves nothing."""
        return self._in_use(folder) is inventory

    def _inventory_in(self, folder: str) -> Inventory | None:
        if known := self._in_use(folder):
            return known
        content = self.vouched_inventory(folder)
        return _IN_USE.setdefault(sidecar_for(content), read_inventory(content)) if content else None

    def _in_use(self, folder: str) -> Inventory | None:
        """The folder's inventory, if it is in memory already. The stored file is verified all the same."""
        sidecar = read_if_present(self.storage, f"{folder}/{SIDECAR}")
        if not (known := _IN_USE.get(sidecar or b"")):
            return None
        sha512 = sha512_of(self.storage, f"{folder}/{INVENTORY}")
        return known if sha512 and sidecar_with(sha512) == sidecar else None

    def _ever_published(self, path: str) -> bool:
        names = (DECLARATION, INVENTORY, SIDECAR)
        return any(read_if_present(self.storage, f"{path}/{name}") is not None for name in names)

    def _version_numbers(self, path: str) -> list[int]:
        return sorted(int(name[1:]) for name in self.storage.folders(path) if re.fullmatch("v[1-9][0-9]*", name))


def verified(chunks: Iterable[bytes], digest: str, name: str, algorithm: str = "sha512") -> Iterator[bytes]:
    """Pass content on while checking it against its checksum.

    Hold back the last chunk until the checksum is known, so that damaged content never arrives whole.
    """
    running, held = hashlib.new(algorithm), b""
    for chunk in chunks:
        running.update(chunk)
        if held:
            yield held
        held = chunk
    if running.hexdigest() != digest:
        raise Damaged(f"{name} does not match its checksum.")
    yield held


def _write_inventory(inventory: Inventory, folder: Path) -> bytes:
    with (folder / INVENTORY).open("x+b") as file:
        file.writelines(inventory.json_chunks())
        file.seek(0)
        sidecar = sidecar_with(hashlib.file_digest(file, "sha512").hexdigest())
    (folder / SIDECAR).write_bytes(sidecar)
    return sidecar


def _require_logical_paths(paths: Mapping[str, object]) -> None:
    for path in paths:
        if not stays_inside(path) or any(folder in paths for folder in folders_of(path)):
            raise FormatError(f"{path!r} cannot be a path in an OCFL object.")


def _arrange(top: Path, new_paths: Iterable[str]) -> None:
    """Leave only the new content in the folder, each file at its content path."""
    wanted = set()
    for path in new_paths:
        wanted.add(stored := content_path(path))
        if stored != path and (top / path).exists():
            (top / stored).parent.mkdir(exist_ok=True)
            (top / path).rename(top / stored)
    missing = set(wanted)
    for folder, _, names in os.walk(top, topdown=False):
        relative = f"{folder}/"[len(str(top)) + 1 :]
        missing -= {relative + name for name in names}
        for name in names:
            if relative + name not in wanted:
                Path(folder, name).unlink()
        if not any(Path(folder).iterdir()):
            Path(folder).rmdir()
    if missing:
        raise FormatError(f"The content of {min(missing)} is neither stored nor supplied.")
