"""A dataset's files into a folder of the user's. Nothing there is replaced unasked, and a second run resumes."""

import hashlib
import shutil
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from app.errors import Conflict
from app.exchange.imports import landing_page
from connectors.bags.names import portable, stored_names, unused_folder
from connectors.signposting.checksums import Checksum, file_matches
from connectors.signposting.items import Progress, Saved, download
from connectors.signposting.parsing import FoundLink
from connectors.signposting.visit import Visit

STATE = ".fairhaven"


def fetch(
    visit: Visit,
    offer: landing_page.Found,
    items: Sequence[FoundLink],
    folder: Path,
    progress: Progress,
    *,
    overwrite: bool,
) -> tuple[int, Path]:
    """Download the items into a folder.

    Gives the number of files that were not there yet, and the folder with the provenance.
    """
    state = folder / STATE / hashlib.sha256(visit.landing_page.encode()).hexdigest()[:16]
    placed = _still_in_place(state / "placed.json", offer, folder)
    missing = [each for each in items if each.href not in placed]
    saved = download(visit, missing, offer.description.files, state / "downloads", progress, offer.description.facts)
    # The files that are there keep their names.
    names = stored_names([STATE, *(each.name for each in [*placed.values(), *saved])])[1 + len(placed) :]
    for each, name in zip(saved, names, strict=True):
        _require_free(folder, name, each.sha256, overwrite)
    for link, each, name in zip(missing, saved, names, strict=True):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        # A download is private to its user; a file in the folder follows the umask, like the folder itself.
        each.path.chmod(state.stat().st_mode & 0o666)
        each.path.replace(folder / name)
        placed[link.href] = msgspec.structs.replace(each, name=name, folder="")
    for name in map(portable, offer.empty_folders() if len(items) == len(offer.items(None)) else []):
        if not (folder / name).is_dir():
            _require_free(folder, f"{name}/file", "", overwrite)
            (folder / name).mkdir(parents=True)
    (state / "placed.json").write_bytes(msgspec.json.encode(placed))
    shutil.rmtree(state / "downloads")
    return len(missing), _write_provenance(offer, placed, folder, state)


def _still_in_place(record: Path, offer: landing_page.Found, folder: Path) -> dict[str, Saved]:
    try:
        placed = msgspec.json.decode(record.read_bytes(), type=dict[str, Saved])
    except (OSError, msgspec.DecodeError):
        return {}
    return {
        url: each
        for url, each in placed.items()
        if file_matches(folder / each.name, [Checksum("sha256", each.sha256), *offer.checksums(url)])
    }


def _require_free(folder: Path, name: str, sha256: str, overwrite: bool) -> None:
    target = folder / name
    if not target.parent.resolve().is_relative_to(folder.resolve()):
        raise Conflict(f"{target} would lie behind a link that leads out of {folder}. Choose another folder.")
    if target.is_dir() or any(each.is_file() for each in target.parents):
        raise Conflict(f"{target} cannot be written: a file or folder is in the way. Choose another folder.")
    if not overwrite and (target.is_symlink() or target.exists()) and _sha256(target) != sha256:
        raise Conflict(f"{target} exists with other content. Move it away or add --overwrite; the download is kept.")


def _write_provenance(offer: landing_page.Found, placed: dict[str, Saved], folder: Path, state: Path) -> Path:
    chosen = state / "provenance.txt"
    if not chosen.exists():
        chosen.write_text(unused_folder(landing_page.PROVENANCE, [each.name for each in folder.iterdir()]))
    target = folder / Path(chosen.read_text()).name
    target.mkdir(exist_ok=True)
    links = [each for each in offer.items(None) if each.href in placed]
    files = [(each, placed[each.href], placed[each.href].name) for each in links]
    for name, content in offer.provenance(files, datetime.now(UTC)).items():
        (target / name).write_bytes(content)
    return target


def _sha256(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
