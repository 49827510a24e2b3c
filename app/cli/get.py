from fnmatch import fnmatchcase
from pathlib import Path

import click

from app.cli.reporting import progress_console
from app.cli.sources import allow_option, outbound_to


@click.command()
@click.argument("url")
@click.argument("folder", required=False, type=click.Path(file_okay=False, path_type=Path))
@click.option("--list", "list_only", is_flag=True, help="Print each file's name, size and URL, and fetch nothing.")
@click.option("--include", "patterns", multiple=True, help="Only files whose name matches, such as '*.csv'. Repeat it.")
@click.option("--overwrite", is_flag=True, help="Replace files in the folder that have other content.")
@click.option(
    "--token",
    envvar="FAIRHAVEN_SOURCE_TOKEN",
    show_envvar=True,
    help="A bearer token for closed files. It goes to the host in URL only.",
)
@allow_option
def get(
    url: str,
    folder: Path | None,
    list_only: bool,
    patterns: tuple[str, ...],
    overwrite: bool,
    token: str | None,
    allow: list[str],
) -> None:
    """Download a dataset from its landing page or DOI. It needs no hub.

    FOLDER defaults to the dataset's title. Run it again after an interruption and it keeps the files that it has.
    """
    from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn

    from app.exchange.imports import landing_page, to_folder
    from connectors.retry import Patience
    from connectors.signposting.visit import Visit

    console, url = progress_console(), landing_page.landing_page(url)
    with outbound_to(url, allow) as outbound:
        visit = Visit(outbound, url, credentials=lambda: {"Authorization": f"Bearer {token}"} if token else {})
        offer = landing_page.look(visit)
        files = [each for each in offer.files if any(fnmatchcase(each.name, x) for x in patterns or "*")]
        if not files:
            raise click.ClickException("No file matches --include. See their names with --list.")
        if list_only:
            for each in files:
                click.echo(f"{each.name}\t{'' if each.size is None else each.size}\t{each.url}")
            return
        target, items = folder or Path(offer.name), offer.items([each.url for each in files])
        sizes = [each.size for each in files if each.size is not None]
        columns = TextColumn("{task.description}"), BarColumn(), DownloadColumn(), TransferSpeedColumn()
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task("Fetching", total=sum(sizes) if len(sizes) == len(files) else None)

            def report(files_done: int, bytes_done: int) -> None:
                bar.update(task, completed=bytes_done, description=f"{files_done} of {len(files)} files")

            new, provenance = Patience().call(
                lambda: to_folder.fetch(visit, offer, items, target, report, overwrite=overwrite)
            )
    for note in offer.description.notes:
        console.print(note)
    console.print(f"Fetched {new} of {len(files)} files; {len(files) - new} were there already.")
    console.print(f"Their description and origin are in {provenance}.")
    click.echo(target)
