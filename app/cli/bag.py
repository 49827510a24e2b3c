from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO
from urllib.parse import urlsplit

import click

from app.cli.reporting import progress_console
from app.cli.sources import allow_option, outbound_to

if TYPE_CHECKING:
    from connectors.bags import BagContents, PayloadFile
    from connectors.dataset import Dataset

_PROFILE_NAMES = "bagit, bagpack, dans or swordbagit"


@click.group()
def bag() -> None:
    """Make and check BagIt bags. No server is needed."""


def _pairs(_context: click.Context, _parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if wrong := [each for each in given if "=" not in each]:
        raise click.BadParameter(f"{wrong[0]!r} is not of the form NAME=VALUE.")
    return dict(each.split("=", 1) for each in given)


@bag.command()
@click.argument("source", metavar="URL|FOLDER")
@click.option("--output", "-o", type=click.Path(dir_okay=False, path_type=Path), help="[default: NAME.zip]")
@click.option("--profile", default="bagit", show_default=True, help=f"{_PROFILE_NAMES}.")
@click.option("--metadata", type=click.File("rb"), help="A description in any format that `convert` reads.")
@click.option("--title")
@click.option("--creator", "creators", multiple=True, help="Repeat it for each.")
@click.option("--description")
@click.option("--license", "licence", help="A URL, a name or an SPDX id.")
@click.option("--publisher")
@click.option("--identifier", help="A DOI, a handle or a URL.")
@click.option("--restricted/--open", default=None, help="[default: restricted, unless the description says open]")
@click.option("--option", "options", multiple=True, metavar="NAME=VALUE", callback=_pairs, help="For the profile.")
@click.option("--compress", is_flag=True, help="Smaller for text, and slower.")
@allow_option
def create(
    source: str,
    output: Path | None,
    profile: str,
    metadata: BinaryIO | None,
    restricted: bool | None,
    options: dict[str, str],
    compress: bool,
    allow: list[str],
    **fields: Any,
) -> None:
    """Write a zipped bag of a folder, or of the dataset at a landing page with Signposting.

    The folder is left as it is. The flags for title, creators and so on replace what the description says.
    """
    import tempfile
    from dataclasses import replace

    from connectors import bags, formats
    from connectors.bags.names import portable
    from connectors.dataset import Access

    bags.check_options(profile, options)
    is_url = source.lower().startswith(("http://", "https://"))
    try:
        name = urlsplit(source).path.rstrip("/").rpartition("/")[2] if is_url else Path(source).resolve().name
    except ValueError as error:
        raise click.ClickException(f"{source!r} is not a usable URL.") from error
    target = output or Path(f"{portable(name or 'bag')}.zip")
    if target.exists() or not target.parent.is_dir():
        problem = "exists already" if target.exists() else "lies in a folder that does not exist"
        raise click.ClickException(f"{target} {problem}. Give another name with --output.")
    with tempfile.TemporaryDirectory(prefix=".fairhaven-", dir=target.parent) as scratch:
        contents = _from_url(source, Path(scratch), allow) if is_url else _from_folder(Path(source))
        dataset = _with_fields(formats.read(metadata.read()) if metadata else contents.dataset, **fields)
        if restricted is None:
            restricted = dataset.access is not Access.OPEN
        if profile == "dans" and "://" in (fields["licence"] or ""):
            options.setdefault("license", fields["licence"])  # a station compares its spelling
        package = bags.write_bag(
            target, replace(contents, dataset=dataset, restricted=restricted), profile, options, compress=compress
        )
    click.echo(
        f"Wrote {target}: {len(contents.files)} files, {package.size} bytes, {'restricted' if restricted else 'open'}."
    )
    click.echo(f"MD5      {package.md5}\nSHA-256  {package.sha256}")


@bag.command()
@click.argument("paths", metavar="BAG...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--profile", help=f"Also check the rules of {_PROFILE_NAMES}.")
def validate(paths: tuple[Path, ...], profile: str | None) -> None:
    """Check that each folder, zip or tar is a complete bag with the right checksums. Exits with 1 if one is not."""
    from connectors.bags import validate_bag

    all_valid = True
    for path in paths:
        report = validate_bag(path, profile)
        lines = [*(f"  error: {each}" for each in report.errors), *(f"  warning: {each}" for each in report.warnings)]
        for line in (f"{path} is {'valid' if report.ok else 'not valid'}.", *lines):
            click.echo("".join(each if each.isprintable() else repr(each)[1:-1] for each in line))
        all_valid &= report.ok
    raise SystemExit(0 if all_valid else 1)


def _from_folder(folder: Path) -> "BagContents":
    from connectors.bags import BagContents, empty_folders_in, files_in
    from connectors.dataset import Dataset, Text

    if not folder.is_dir():
        raise click.ClickException(f"{folder} is neither a folder nor an http(s) URL.")
    files = files_in(folder)
    identified = _identified(files, [folder / each.name for each in files])
    return BagContents(
        Dataset(titles=[Text(folder.resolve().name)]), identified, empty_folders=empty_folders_in(folder)
    )


def _identified(files: list["PayloadFile"], places: list[Path]) -> list["PayloadFile"]:
    from dataclasses import replace

    from connectors import pronom

    found = pronom.identify(zip(places, (each.name for each in files), strict=True))
    return [replace(file, format=each) for file, each in zip(files, found, strict=True)]


def _from_url(url: str, scratch: Path, allow: list[str]) -> "BagContents":

    from connectors.bags import BagContents, PayloadFile
    from connectors.signposting.fetching import fetch_dataset

    with outbound_to(url, allow) as outbound, progress_console().status("Finding the files") as status:
        got = fetch_dataset(outbound, url, scratch, lambda files, size: status.update(f"{files} files, {size:,} bytes"))
    for note in got.notes:
        click.echo(f"Note: {note}", err=True)
    files, sources = (
        [PayloadFile.at(each.path, each.name, sha256=each.sha256, media_type=each.media_type) for each in saved]
        for saved in (got.files, got.sources)
    )
    identified = _identified(files, [each.path for each in got.files])
    return BagContents(got.dataset, identified, sources, empty_folders=got.empty_folders)


def _with_fields(
    dataset: "Dataset",
    title: str | None,
    creators: tuple[str, ...],
    description: str | None,
    licence: str | None,
    publisher: str | None,
    identifier: str | None,
) -> "Dataset":
    from msgspec.structs import replace

    from connectors.dataset import Agent, License, Organisation, Text
    from connectors.formats.tidy import tidy
    from connectors.formats.values import identifiers, licenses

    known = identifiers.identifier(identifier)
    if identifier and not known:
        raise click.ClickException(f"{identifier!r} is not a DOI, a handle or a URL.")
    changes = {
        "titles": title and [Text(title)],
        "creators": [Agent(each) for each in creators],
        "descriptions": description and [Text(description)],
        "licenses": licence
        and [licenses.known_license(licence) or (License(uri=licence) if "://" in licence else License(licence))],
        "publisher": publisher and Organisation(publisher),
        "identifiers": known and [known],
    }
    return tidy(replace(dataset, **{name: value for name, value in changes.items() if value}))
