"""Reading a zip as Windows, macOS and the common tools write it."""

import io
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

import msgspec

from connectors.bags import zip_names
from connectors.bags.sources import CHUNK, MAX_FILES, ChunkReader, PackedSource, not_a_file
from connectors.errors import FormatError

_DEFLATE64 = 9  # Windows Explorer uses it for files over 2 GB
_MAX_MANIFEST_BYTES = 64 * CHUNK
# What zipfile needs to open a member. The last guards against overlapping members, where Python has it.
_MEMBER_FIELDS = (
    *("orig_filename", "header_offset", "flag_bits", "compress_type", "compress_size", "file_size", "CRC"),
    *(["_end_offset"] if hasattr(zipfile.ZipInfo, "_end_offset") else []),
)
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OverflowError)


class ZipSource(PackedSource):
    def __init__(self, archive: zipfile.ZipFile, *, as_bag: bool) -> None:
        """With `as_bag`, paths are relative to the zip's single top folder, if it has one."""
        super().__init__("zip")
        self._archive = archive
        undecided: list[tuple[bytes, zipfile.ZipInfo]] = []
        # zipfile's own entries take three times the memory, so each is let go as it is packed.
        archive.NameToInfo.clear()
        archive.filelist.reverse()
        while archive.filelist:
            if isinstance(name := zip_names.stated_name(member := archive.filelist.pop()), bytes):
                undecided.append((name, member))
            else:
                self._add_member(name, member)
        if undecided:
            self._add_by_code_page(undecided)
        self._arrange(as_bag=as_bag)

    @contextmanager
    def open(self, path: str) -> Iterator[IO[bytes]]:
        with self._open(path, self._members[path]) as file:
            yield file

    @contextmanager
    def _open(self, path: str, locator: bytes) -> Iterator[IO[bytes]]:
        member = zipfile.ZipInfo(path)
        for name, value in zip(_MEMBER_FIELDS, msgspec.msgpack.decode(locator), strict=True):
            setattr(member, name, value)
        is_deflate64 = member.compress_type == _DEFLATE64
        try:
            with (
                io.BufferedReader(ChunkReader(self._inflated(member)))
                if is_deflate64
                else self._archive.open(member) as file
            ):
                yield file
        except _ZIP_DAMAGE as error:
            raise FormatError(f"The zip is damaged at {path}: {error}") from error

    def _inflated(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        from stream_inflate import stream_inflate64

        left, expected, crc = member.file_size, member.CRC, 0
        member.compress_type, member.file_size = zipfile.ZIP_STORED, member.compress_size
        del member.CRC  # zipfile would hold it against the compressed bytes
        with self._archive.open(member) as compressed:
            try:
                for chunk in stream_inflate64()[0](iter(partial(compressed.read, CHUNK), b"")):
                    if (left := left - len(chunk)) < 0:
                        break
                    crc = zlib.crc32(chunk, crc)
                    yield chunk
            except OSError:
                raise
            except Exception as error:  # the library has no one kind of error for a damaged stream
                raise zipfile.BadZipFile("its Deflate64 stream cannot be read") from error
        if left or crc != expected:
            raise zipfile.BadZipFile("its size or CRC is wrong")

    def _add_member(self, name: str, member: zipfile.ZipInfo) -> None:
        made_on_windows = member.create_system == 0
        name = name.replace("\\", "/") if made_on_windows else name
        if not name.endswith("/"):
            self._require_readable(name, member)
        self._add(name, member.file_size, _locator(member))

    def _require_readable(self, name: str, member: zipfile.ZipInfo) -> None:
        if stat.S_ISLNK(member.external_attr >> 16):
            raise not_a_file(name)
        if member.flag_bits & 1:
            raise FormatError(f"{name} is encrypted. Zip it without a password.")
        # zipfile puts no bound on what one read of another method expands to.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, _DEFLATE64):
            raise FormatError(f"{name} is compressed with a method other than Deflate. Zip it with Deflate.")
        if not 0 <= member.header_offset < self._archive.start_dir:
            raise FormatError(f"The zip is damaged at {name}: its position lies outside the file.")

    def _add_by_code_page(self, undecided: list[tuple[bytes, zipfile.ZipInfo]]) -> None:
        code_page, is_proven = zip_names.code_page_for([name for name, _ in undecided], self._manifest(undecided))
        for name, member in undecided:
            try:
                self._add_member(name.decode(code_page), member)
            except UnicodeError as error:
                raise FormatError("The zip's names are in no one encoding. Zip it with UTF-8 names.") from error
        if not is_proven:
            example = undecided[0][0].decode(code_page)
            self.notes.append(
                f"The zip does not say how its names are encoded. They were read as {code_page}, as in {example}. "
                "If that is wrong, zip it with UTF-8 names."
            )

    def _manifest(self, undecided: list[tuple[bytes, zipfile.ZipInfo]]) -> str:
        """The start of a bag's manifest, which may itself lie in a folder whose name is undecided."""
        found = [(name, locator) for name, locator in self._members.items() if _is_manifest(name)]
        for raw, member in undecided:
            if _is_manifest(name := raw.decode("cp437").replace("\\", "/")):
                self._require_readable(name, member)
                found.append((name, _locator(member)))
        for name, locator in sorted(found, key=lambda each: len(each[0]))[:1]:
            with self._open(name, locator) as file:
                return file.read(_MAX_MANIFEST_BYTES).decode(errors="replace")
        return ""


@contextmanager
def open_zip(path: Path, *, as_bag: bool = True, max_files: int = MAX_FILES) -> Iterator[ZipSource]:
    """Open a zip for reading, and refuse one that is damaged, unsafe or too large."""
    too_many = FormatError(f"The zip holds more than the limit of {max_files} files.")
    with path.open("rb") as file:
        try:
            # zipfile loads the whole directory before anything can be counted, so its size is checked first.
            end = zipfile._EndRecData(file)  # type: ignore[attr-defined]
            if end and end[zipfile._ECD_SIZE] > CHUNK + 256 * max_files:  # type: ignore[attr-defined]
                raise too_many
            archive = zipfile.ZipFile(file)
        except (*_ZIP_DAMAGE, ValueError, OSError) as error:
            raise FormatError(f"This is not a readable zip file: {error}. Pack it as zip, tar or tar.gz.") from error
        with archive:
            source = ZipSource(archive, as_bag=as_bag)
            if max(len(source.sizes), len(source.empty_folders)) > max_files:
                raise too_many
            yield source


def _locator(member: zipfile.ZipInfo) -> bytes:
    return msgspec.msgpack.encode([getattr(member, each) for each in _MEMBER_FIELDS])


def _is_manifest(name: str) -> bool:
    return name.rpartition("/")[2].startswith("manifest-")
