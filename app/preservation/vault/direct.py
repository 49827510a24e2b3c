"""A deposit of the bot's that is written straight into the vault's scratch folder, as an unpacked bag."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cached_property

from app.errors import TooLarge
from app.preservation.vault import building, deposits, index, ingest, versions
from app.preservation.vault.depositors import BOT
from app.preservation.vault.plans import Plan
from app.preservation.vault.records import Formats
from app.store.hub import Hub
from app.store.staged_file import StagedFile
from connectors import premis, pronom
from connectors.bags import BagContents
from connectors.bags.sources import DigestTable, FolderSource
from connectors.bags.unpack import require_room
from connectors.bags.writer import bag_members, payload_paths
from connectors.ocfl.inventory import DIGESTS, Damaged


class Bag:
    """`expect` and `add` the payload, `complete` the bag, and `commit` it. Until then the vault holds nothing of it."""

    def __init__(self, target: versions.Locked, key: str) -> None:
        self._target, self._key = target, key
        self.object_id, self.folder = target.id, target.folder
        # Whether an earlier attempt has committed it, so that nothing is left to add.
        self.is_stored = deposits.was_done(target.hub, target.id, key)
        self._digests, self._sizes = DigestTable(DIGESTS), dict[str, int]()
        self._paths: list[str] = []
        self._built: building.Built | None = None

    def expect(self, names: Sequence[str], size: int) -> list[str]:
        """Give the path in the bag of each payload file, or refuse what the vault would refuse in a package."""
        self._require_room(len(names), size)
        self._paths = payload_paths(names)
        return self._paths

    def add(self, path: str, chunks: Iterable[bytes], sha256: str) -> None:
        """Write a file. `chunks` must raise unless they have that checksum. Several threads may add at once."""
        sha512, size = hashlib.sha512(), 0
        with closing(self._created(path)) as file:
            for chunk in chunks:
                file.write(chunk)
                sha512.update(chunk)
                size += len(chunk)
            file.end()
        self._digests[path], self._sizes[path] = {"sha256": sha256, "sha512": sha512.hexdigest()}, size

    def known_format(self, path: str) -> pronom.Format | None:
        """Give the format of an added file, if the version before has the same file and it would be found again."""
        if not (earlier := self._target.newest) or earlier.state.get(path) != self._digests[path]["sha512"]:
            return None
        found = self._earlier_formats.get(path)
        return found if found and pronom.is_current(found) else None

    def complete(self, contents: BagContents, options: Mapping[str, str], scans: Sequence[premis.Event]) -> int:
        """Write the tag files and validate the bag, and give its size. The files of `contents` have been added."""
        vars(self).pop("_earlier_formats", None)  # what follows needs the memory
        (self.folder / "data").mkdir(parents=True, exist_ok=True)
        formats = sorted(
            (path, each.format or pronom.Format()) for path, each in zip(self._paths, contents.files, strict=True)
        )
        empty_folders = []
        for each in bag_members(contents, "bagit", options, payload_in_place=True):
            if not each.name.endswith("/"):
                self._digests[each.name] = building.write_file(self.folder, each.name, each.chunks)
                self._sizes[each.name] = (self.folder / each.name).stat().st_size
            elif each.name != "data/":
                empty_folders.append(each.name[:-1])
        self._require_room(len(self._sizes), 0)
        source = FolderSource(self.folder, (self._sizes, self._digests))
        source.empty_folders = sorted(empty_folders)
        built = building.from_bag(Plan(keeps_files=False), source, is_ours=True)
        self._built = ingest.with_findings(built, scans, formats)
        return sum(self._sizes.values())

    def commit(self) -> str:
        """Make the bag the object's next version, unless it is stored already. Gives what the depositor is told."""
        if self._built:
            self._target.commit(BOT, self._built, None, "Deposited by the archival bot", key=self._key)
        found = index.caught_up(self._target.hub, self.object_id)
        assert found, "it has been committed"
        return deposits.archived_text(found[1])

    @cached_property
    def _earlier_formats(self) -> Formats:
        with suppress(Damaged):
            if found := self._target.newest and self._target.newest.formats():
                return found
        return Formats([], {})

    def _require_room(self, count: int, size: int) -> None:
        settings = self._target.hub.settings
        if count > settings.vault_max_files:
            raise TooLarge(f"The deposit holds more than the limit of {settings.vault_max_files} files.")
        require_room(size, self.folder.parent, max_bytes=settings.vault_max_bytes)

    def _created(self, path: str) -> StagedFile:
        try:
            return StagedFile(f"{self.folder}/{path}")
        except FileNotFoundError:
            (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
            return StagedFile(f"{self.folder}/{path}")


@contextmanager
def receiving(hub: Hub, slug: str, key: str) -> Iterator[Bag]:
    """Lock the object that the bot's slug names, as a SWORD deposit with that slug and idempotency key would."""
    with versions.locked(hub, deposits.object_id_of(BOT, f"slug {slug}")) as target:
        yield Bag(target, key)
