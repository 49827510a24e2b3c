"""Checking the copies of an object against its inventory, and mending each from whichever copy is good."""

import errno
import hashlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from connectors.ocfl.inventory import INVENTORY, SIDECAR, Damaged, Inventory, by_path, head_of, sidecar_for
from connectors.ocfl.layout import object_path
from connectors.ocfl.local import putting_many
from connectors.ocfl.root import DECLARATION, DECLARATION_TEXT, StorageRoot, verified
from connectors.ocfl.storage import Put, chunks_of, read_if_present, sha512_of

# What a single bad file gives, as against storage that is out of reach.
UNREADABLE = (errno.EIO, errno.EACCES, errno.EISDIR, errno.ENOTDIR, errno.EBADMSG, errno.ENAMETOOLONG)

Copy = Callable[[], Iterable[bytes]]
Spares = Callable[[str], Iterable[Copy]]  # other copies of the content with this SHA-256


@dataclass(frozen=True)
class Finding:
    location: str
    path: str  # within the object; empty for the object as a whole
    problem: str  # missing, corrupt, unexpected, unreadable or diverged
    repaired: bool


@dataclass
class Outcome:
    files: int = 0
    bytes: int = 0
    findings: list[Finding] = field(default_factory=list)
    locations: list[str] = field(default_factory=list)  # the copies that were looked at
    head: int = 0  # the newest version among them

    def is_whole_in(self, location: str) -> bool:
        lasting = (each for each in self.findings if not each.repaired and each.problem != "unexpected")
        return location in self.locations and not any(each.location == location for each in lasting)


def audit_object(
    object_id: str, roots: Mapping[str, StorageRoot], spares: Spares = lambda _: (), *, rehash: bool = True
) -> Outcome:
    """Check an object in each root, and repair it from any good copy.

    The first root is the one that is written to. The others are brought up to it, which is not a finding.

    Without `rehash`, only what a root lacks is looked at. Nothing is ever deleted, and nothing is replaced except by
    content that matches its checksum.
    """
    audit = _Audit(object_id, roots, spares, rehash)
    primary_name, primary = next(iter(roots.items()))
    with primary.storage.lock(object_id):
        audit.survey()
    if not audit.inventory:
        if audit.has_traces():
            audit.outcome.findings.append(Finding(primary_name, "", "unreadable", repaired=False))
        return audit.outcome
    audit.outcome.locations += roots
    # Content never changes, so the slow part needs no lock and deposits can go on meanwhile.
    audit.check_content(audit.inventory, after=0)
    checked = audit.inventory.number
    with primary.storage.lock(object_id):
        audit.survey()
        audit.check_content(audit.inventory, after=checked)
        audit.check_structure(audit.inventory)
    audit.outcome.head = audit.inventory.number
    return audit.outcome


def problem_with(copy: Copy, digest: str, algorithm: str = "sha512") -> str | None:
    """Read a copy, and tell whether it is missing, corrupt or unreadable.

    Other failures are raised: storage that cannot be reached says nothing about what it holds.
    """
    try:
        deque(verified(copy(), digest, "", algorithm), maxlen=0)
    except FileNotFoundError:
        return "missing"
    except Damaged:
        return "corrupt"
    except OSError as error:
        if error.errno not in UNREADABLE:
            raise
        return "unreadable"
    return None


class _Audit:
    def __init__(self, object_id: str, roots: Mapping[str, StorageRoot], spares: Spares, rehash: bool) -> None:
        self.id, self.roots, self.spares, self.rehash = object_id, dict(roots), spares, rehash
        self.path = object_path(object_id)
        self.outcome = Outcome()
        self.inventory: Inventory | None = None
        self.due: dict[str, int] = {}  # the versions that each root is expected to hold already

    def survey(self) -> None:
        """Take the newest intact inventory of any root."""
        primary_name, primary = next(iter(self.roots.items()))
        readable = self._read(primary)  # held, so that it is parsed only once
        if readable or not any(map(self._read, self.roots.values())):
            self._recover(primary_name, primary)
        found = {name: self._read(root) for name, root in self.roots.items()}
        self._set_aside_diverged(found)
        inventories = filter(None, [*found.values(), self.inventory])
        self.inventory = max(inventories, key=lambda each: each.number, default=None)
        newest = self.inventory.number if self.inventory else 0
        for name, inventory in found.items():
            behind = inventory.number if inventory else newest if self._is_declared(self.roots[name]) else 0
            self.due[name] = newest if name == primary_name else behind

    def has_traces(self) -> bool:
        return any(list(root.storage.files(self.path)) for root in self.roots.values())

    def check_content(self, inventory: Inventory, *, after: int) -> None:
        sha256 = by_path(inventory.fixity.get("sha256", {}))
        for name, root in self.roots.items():
            present = set() if self.rehash else set(root.storage.files(self.path))
            with putting_many(root.storage) as add:
                for path, digest in by_path(inventory.manifest).items():
                    if _version_of(path) <= after or path in present:
                        continue
                    self.outcome.files += 1
                    if problem := problem_with(partial(self._counted, root, path), digest):
                        copies = self._copies(inventory.manifest[digest], sha256.get(path))
                        # Where something is in the way, whether it can be replaced must be known at once.
                        put = add if problem == "missing" else root.storage.put
                        self._note(name, path, problem, repaired=self._mend(put, path, digest, copies))

    def check_structure(self, inventory: Inventory) -> None:
        folders = [f"v{number}/" for number in range(1, inventory.number + 1)]
        *earlier, newest = folders
        for folder in earlier:
            self._check_inventory(folder, (folder,))
        twins = (f"{self.path}/{inventory.head}", self.path)
        in_doubt = not all(root.holds(each, inventory) for root in self.roots.values() for each in twins)
        if in_doubt:
            self._check_inventory(newest, (newest, ""))
        self._check_file(DECLARATION, DECLARATION_TEXT)
        if in_doubt:
            self._check_inventory("", (newest,))
        expected = {DECLARATION, *by_path(inventory.manifest)}
        expected |= {folder + name for folder in ("", *folders) for name in (INVENTORY, SIDECAR)}
        for name, root in self.roots.items():
            strays = sorted(set(root.storage.files(self.path)) - expected)
            self.outcome.findings += (Finding(name, path, "unexpected", repaired=False) for path in strays)

    def _set_aside_diverged(self, found: dict[str, Inventory | None]) -> None:
        """Two intact histories that disagree are not damage, and mending either would destroy a deposit."""
        first = next(filter(None, found.values()), None)
        for name, other in list(found.items()):
            if first and other and any(first.versions.get(key, each) != each for key, each in other.versions.items()):
                self.outcome.findings.append(Finding(name, "", "diverged", repaired=False))
                del found[name], self.roots[name]

    def _recover(self, name: str, root: StorageRoot) -> None:
        was_intact = root.has_intact_inventory(self.path)
        root.recover(self.id)
        if not was_intact and root.has_intact_inventory(self.path):
            self.outcome.findings.append(Finding(name, INVENTORY, "corrupt", repaired=True))

    def _check_inventory(self, folder: str, sources: Iterable[str]) -> None:
        """Compare with the first good copy in the folders `sources`."""
        if content := next(filter(None, map(self._good_inventory, sources)), None):
            self._check_file(folder + INVENTORY, content)
            self._check_file(folder + SIDECAR, sidecar_for(content))
        else:
            self.outcome.findings += (Finding(name, folder + INVENTORY, "corrupt", False) for name in self.roots)

    def _check_file(self, path: str, content: bytes) -> None:
        expected = hashlib.sha512(content).hexdigest()
        for name, root in self.roots.items():
            if (stored := sha512_of(root.storage, f"{self.path}/{path}")) != expected:
                root.storage.put(f"{self.path}/{path}", [content])
                self._note(name, path, "missing" if stored is None else "corrupt", repaired=True)

    def _note(self, location: str, path: str, problem: str, *, repaired: bool) -> None:
        assert self.inventory
        belongs_to = _version_of(path) or (1 if path == DECLARATION else self.inventory.number)
        if not repaired or belongs_to <= self.due[location]:
            self.outcome.findings.append(Finding(location, path, problem, repaired))

    def _copies(self, paths: list[str], sha256: str | None) -> Iterator[Copy]:
        for root in self.roots.values():
            yield from (partial(chunks_of, root.storage, f"{self.path}/{path}") for path in paths)
        yield from self.spares(sha256) if sha256 else ()

    def _mend(self, put: Put, path: str, digest: str, copies: Iterable[Copy]) -> bool:
        for copy in copies:
            with suppress(Damaged):
                if not problem_with(copy, digest):
                    return self._put(put, path, verified(copy(), digest, path))
        return False

    def _put(self, put: Put, path: str, chunks: Iterable[bytes]) -> bool:
        try:
            put(f"{self.path}/{path}", chunks)
        except OSError as error:
            if error.errno != errno.ENAMETOOLONG:
                raise
            return False
        return True

    def _counted(self, root: StorageRoot, path: str) -> Iterator[bytes]:
        for chunk in chunks_of(root.storage, f"{self.path}/{path}"):
            self.outcome.bytes += len(chunk)
            yield chunk

    def _good_inventory(self, folder: str) -> bytes | None:
        copies = (root.vouched_inventory(f"{self.path}/{folder}".rstrip("/")) for root in self.roots.values())
        head = folder.rstrip("/") or (self.inventory.head if self.inventory else "")
        return next((each for each in copies if each and head_of(each) == head), None)

    def _is_declared(self, root: StorageRoot) -> bool:
        return read_if_present(root.storage, f"{self.path}/{DECLARATION}") is not None

    def _read(self, root: StorageRoot) -> Inventory | None:
        with suppress(Damaged):
            return root.inventory(self.id)
        return None


def _version_of(path: str) -> int:
    return int(path.partition("/")[0][1:]) if "/" in path else 0
