"""A zipped bag in one pass: each payload file is read once, and the tag files follow it."""

import hashlib
import io
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from connectors import __version__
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
    return save(zip_chunks(members, compress=compress), target)


def bag_members(contents: BagContents, profile: str, options: Mapping[str, str] | None = None) -> Iterator[Member]:
    """Yield the bag's files. Each must be read to its end before the next is asked for."""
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
    yield from map(written_payload.add, payload)
    info += [("Payload-Oxum", f"{written_payload.size}.{len(payload)}"), ("Bag-Size", _readable(written_payload.size))]
    tags.append(PayloadFile.of(tagfiles.write_info(info), "bag-info.txt"))
    manifest = written_payload.manifest.getvalue()
    tags += [PayloadFile.of(manifest, f"manifest-{spelling}.txt") for spelling in chosen.layout.sha256_spellings]
    yield from map(written_tags.add, tags)
    tag_manifest = written_tags.manifest.getvalue()
    for spelling in chosen.layout.sha256_spellings:
        yield Member(f"tagmanifest-{spelling}.txt", (tag_manifest,), len(tag_manifest))


class _Written:
    def __init__(self) -> None:
        self.manifest = io.BytesIO()
        self.size = 0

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
        self.manifest.write(tagfiles.manifest_line(file.name, sha256.hexdigest()))
        self.size += size


def _arranged(contents: BagContents, profile: Profile) -> tuple[Sequence[PayloadFile], list[PayloadFile], str | None]:
    """Give every file its path in the bag. Returns the payload, the tag files, and where the sources went."""
    layout = profile.layout
    stored = names.stored_names([each.name for each in contents.files], layout.clean_name)
    renamed = {
        f"data/{name}": each.name for name, each in zip(stored, contents.files, strict=True) if name != each.name
    }

    def in_bag(index: int) -> PayloadFile:
        if index >= len(stored):
            return placed[index - len(stored)]
        file = contents.files[index]
        return PayloadFile(f"data/{stored[index]}", file.open, file.size, file.sha256, file.media_type)

    payload = Computed(len(stored), in_bag)
    if not renamed and not contents.sources:
        return payload, [], None
    sources = [PayloadFile.of(json.dumps(renamed, indent=1).encode(), tagfiles.ORIGINAL_NAMES), *contents.sources]
    folder = (
        f"data/{names.unused_folder('source-metadata', stored)}" if layout.sources_in_payload else "metadata/sources"
    )
    source_names = names.stored_names([each.name for each in sources], layout.clean_name)
    placed = [replace(each, name=f"{folder}/{name}") for name, each in zip(source_names, sources, strict=True)]
    if not renamed:
        del placed[0]  # it was listed only to keep its name reserved
    if layout.sources_in_payload:
        return Computed(len(stored) + len(placed), in_bag), [], folder
    return payload, placed, folder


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
