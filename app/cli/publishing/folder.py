"""The files of the folder to publish."""

from collections.abc import Iterator
from pathlib import Path

import click

from app.repository.paths import checked_name

# Never research data, and version control may hold what was meant to be gone.
LEFT_OUT = frozenset({".git", ".hg", ".svn", ".DS_Store", "Thumbs.db"})


def read_folder(folder: Path, follow_links: bool) -> tuple[dict[str, Path], list[Path]]:
    """The files by their path in the collection, and what was left out."""
    files: dict[str, Path] = {}
    left_out = []
    for path in _walk(folder, follow_links, (folder.resolve(),)):
        if path.name in LEFT_OUT:
            left_out.append(path)
            continue
        relative = "/".join(map(checked_name, path.relative_to(folder).parts))
        if relative in files:
            raise click.ClickException(f"{path} and {files[relative]} differ only in outer spaces. Rename one.")
        files[relative] = path
    if not files:
        raise click.ClickException(f"{folder} holds no files.")
    return files, left_out


def _walk(folder: Path, follow_links: bool, above: tuple[Path, ...]) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name in LEFT_OUT:
            yield path
        elif path.is_symlink() and not follow_links:
            raise click.ClickException(f"{path} is a link. To publish what links point at, add --follow-links.")
        elif path.is_file():
            yield path
        elif path.is_dir() and path.resolve() not in above:
            yield from _walk(path, follow_links, (*above, path.resolve()))
        else:
            raise click.ClickException(f"{path} is a broken or circular link, or not an ordinary file. Move it away.")
