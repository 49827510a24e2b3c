"""A zipped bag in one pass: each payload file is read once, and the tag files follow it."""

import hashlib
import io
import json
import math
import tempfile
from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

from connectors import __version__, premis
from connectors.bags import names, tagfiles
from connectors.bags.contents import BagContents, Package, PayloadFile
from connectors.bags.layouts.base import Draft
from connectors.bags.profiles import Profile, check_options, profile_named
from connectors.bags.sources import CHUNK
from connectors.bags.zips import Member, save, zip_chunks
from connectors.errors import FormatError
from connectors.memory import Computed

_MAX_DESCRIPTION = 2000


def write_bag(
    target: Path,
    contents: BagContents,
    profile: str = "bagit",
    options: Mapping[str, str] | None = None,
    *,
    compress: bool = False,
) -> Package:
    """Write the bag as a zip with one top folder, named after `target`."""
    top = names.portable(target.stem)
    members = (each._replace(name=f"{top}/{each.name}") for each in bag_members(contents, profile, options))
    return save(zip_chunks(members, compress=compress, wordy={f"{top}/{tagfiles.PREMIS_FILE}"}), target)


def bag_members(
    contents: BagContents, profile: str, options: Mapping[str, str] | None = None, *, payload_in_place: bool = False
) -> Iterator[Member]:
    """Yield the bag's files. Each must be read to its end before the next is asked for.

    With `payload_in_place`, the caller has put the files at their `payload_paths` and verified their sizes and SHA-256.
    They are then listed in the manifest, but neither read nor yielded.
    """
    chosen, options = profile_named(profile), options or {}
    check_options(profile, options)
    payload, tags, sources_folder = _arranged(contents, chosen)
    draft = Draft(contents, payload, options, datetime.now(UTC).date())
    # All that can be refused is refused before the first payload byte is read.
    tags += [PayloadFile.of(content, name) for name, content in chosen.layout.tag_files(draft).items()]
    info = [*_common_info(draft), (tagfiles.SOURCES_LABEL, sources_folder), *chosen.layout.info(draft)]
    chosen.require_labels({label for label, value in info if value and value.strip()} | {"Payload-Oxum", "Bag-Size"})

    written_payload, written_tags = _Written(), _Written()
    yield written_tags.add(PayloadFile.of(tagfiles.write_declaration(chosen.layout.version), "bagit.txt"))
    yield Member("data/", (), 0)
    for number, file in enumerate(payload):
        if payload_in_place and number < len(contents.files):
            assert file.sha256 and file.size is not None, "the caller has verified it"
            written_payload.note(file.name, file.sha256, file.size)
        else:
            yield written_payload.add(file)
    yield from (Member(f"data/{name}/", (), 0) for name in _fit_folders(contents, payload, chosen))
    if not chosen.layout.sources_in_payload:
        with tempfile.SpooledTemporaryFile(CHUNK) as spool:
            size = sum(map(spool.write, _premis(draft, written_payload)))
            spool.seek(0)
            yield written_tags.add(PayloadFile(tagfiles.PREMIS_FILE, lambda: nullcontext(spool), size))
    info += [("Payload-Oxum", f"{written_payload.size}.{len(payload)}"), ("Bag-Size", _readable(written_payload.size))]
    tags.append(PayloadFile.of(tagfiles.write_info(info), "bag-info.txt"))
    manifest = written_payload.manifest.getvalue()
    tags += [PayloadFile.of(manifest, f"manifest-{spelling}.txt") for spelling in chosen.layout.sha256_spellings]
    yield from map(written_tags.add, tags)
    tag_manifest = written_tags.manifest.getvalue()
    for spelling in chosen.layout.sha256_spellings:
        yield Member(f"tagmanifest-{spelling}.txt", (tag_manifest,), len(tag_manifest))


def payload_paths(file_names: Sequence[str], profile: str = "bagit") -> list[str]:
    """Give the path in the bag that each of these files will have."""
    return [f"data/{each}" for each in names.stored_names(file_names, profile_named(profile).layout.clean_name)]


class _Written:
    def __init__(self) -> None:
        self.manifest = io.BytesIO()
        self.size = 0
        self.sizes = array("q")

    def add(self, file: PayloadFile) -> Member:
        return Member(file.name, self._read(file), file.size)

    def _read(self, file: PayloadFile) -> Iterator[bytes]:
        sha256, size = hashlib.sha256(), 0
        limit = math.inf if file.size is None else file.size
        step = int(min(CHUNK, limit + 1))  # a full-size buffer would cost a small file more than reading it does
        with file.open() as stream:
            while (chunk := stream.read(step)) and (size := size + len(chunk)) <= limit:
                sha256.update(chunk)
                yield chunk
        if file.size not in (None, size):
            raise FormatError(f"{file.name} does not hold the {file.size} bytes expected. Did it change meanwhile?")
        if file.sha256 and file.sha256.lower() != sha256.hexdigest():
            raise FormatError(f"{file.name} does not have the expected SHA-256 checksum {file.sha256}.")
        self.note(file.name, sha256.hexdigest(), size)

    def note(self, name: str, sha256: str, size: int) -> None:
        self.manifest.write(tagfiles.manifest_line(name, sha256))
        self.size += size
        self.sizes.append(size)


def _arranged(contents: BagContents, profile: Profile) -> tuple[Sequence[PayloadFile], list[PayloadFile], str | None]:
    """Give every file its path in the bag. Returns the payload, the tag files, and where the sources went."""
    layout = profile.layout
    stored = names.stored_names([each.stored_as or each.name for each in contents.files], layout.clean_name)
    renamed = {
        f"data/{name}": each.name for name, each in zip(stored, contents.files, strict=True) if name != each.name
    }

    def in_bag(index: int) -> PayloadFile:
        if index >= len(stored):
            return placed[index - len(stored)]
        file = contents.files[index]
        return PayloadFile(f"data/{stored[index]}", file.open, file.size, file.sha256, file.media_type, file.format)

    payload = Computed(len(stored), in_bag)
    own = {tagfiles.ORIGINAL_NAMES: renamed, tagfiles.EMPTY_FOLDERS: list(contents.empty_folders)}
    if not any(own.values()) and not contents.sources:
        return payload, [], None
    folder = (
        f"data/{names.unused_folder('source-metadata', stored)}" if layout.sources_in_payload else "metadata/sources"
    )
    sources = [PayloadFile.of(json.dumps(x, indent=1).encode(), name) for name, x in own.items() if x]
    # Our own names stay reserved even where there is nothing to say under them.
    source_names = names.stored_names([*own, *(each.name for each in contents.sources)], layout.clean_name)[len(own) :]
    sources += [replace(each, name=name) for name, each in zip(source_names, contents.sources, strict=True)]
    placed = [replace(each, name=f"{folder}/{each.name}") for each in sources]
    if layout.sources_in_payload:
        return Computed(len(stored) + len(placed), in_bag), [], folder
    return payload, placed, folder


def _fit_folders(contents: BagContents, payload: Sequence[PayloadFile], profile: Profile) -> list[str]:
    """The empty folders that the zip can hold under their own names. The list among the sources has them all."""
    taken = {names.folded(each.name[5:]) for each in payload} if contents.empty_folders else set()
    return [
        name
        for name in contents.empty_folders
        if profile.layout.clean_name(f"{name}/x") == f"{name}/x"
        and not taken.intersection(map(names.folded, names.folders_of(f"{name}/x")))
    ]


def _premis(draft: Draft, written: _Written) -> Iterator[bytes]:
    contents, now = draft.contents, datetime.now(UTC)

    def files() -> Iterator[premis.File]:
        lines = io.BytesIO(written.manifest.getvalue())
        for given, file, size, line in zip(contents.files, draft.payload, written.sizes, lines, strict=True):
            yield premis.File(file.name, size, {"sha256": line[:64].decode()}, file.format, given.name)

    renamed = tuple(x.name for given, x in zip(contents.files, draft.payload, strict=True) if x.name[5:] != given.name)
    changed = "The names were changed so that every validator and file system reads them alike."
    events = [
        *contents.events,
        *premis.identification((each.format for each in contents.files), now),
        *([premis.Event("filename change", now, changed, paths=renamed)] if renamed else []),
        premis.Event("message digest calculation", now, "The SHA-256 of each file was taken while it was bagged."),
        premis.Event("information package creation", now, "The files and their description were made into a bag."),
    ]
    package = premis.Package(draft.identifier or uuid4().urn, draft.dataset, contents.restricted, contents.organisation)
    return premis.write(package, files(), events)


def _common_info(draft: Draft) -> list[tuple[str, str | None]]:
    dataset, options = draft.dataset, draft.options
    contact = next((each for each in dataset.contacts if each.email), None)
    access = {True: "restricted", False: "open", None: None}[draft.contents.restricted]
    return [
        ("Bagging-Date", draft.today.isoformat()),
        ("Bag-Software-Agent", f"Fairhaven {__version__}"),
        ("Source-Organization", options.get("organization") or draft.publisher),
        ("Contact-Email", options.get("contact_email") or (contact.email if contact else None)),
        ("External-Identifier", draft.identifier),
        ("External-Description", (dataset.description or dataset.title or "")[:_MAX_DESCRIPTION]),
        (tagfiles.ACCESS_LABEL, access),
    ]


def _readable(size: int) -> str:
    units = ("B", "KB", "MB", "GB", "TB", "PB")
    power = min((len(str(size)) - 1) // 3, len(units) - 1)
    return f"{round(size / 1000**power, 1):g} {units[power]}"
