import os
from contextlib import redirect_stdout
from pathlib import Path

import click

from app.cli.local import hub_and_admin, site_options
from app.cli.reporting import progress_console
from app.cli.sources import outbound_to


@click.command("import-fdp")
@click.argument("url")
@click.option(
    "--token",
    envvar="FAIRHAVEN_SOURCE_TOKEN",
    show_envvar=True,
    help="An administrator's API key at the source. With it, drafts and earlier schema versions come too.",
)
@click.option("--overwrite", is_flag=True, help="Also replace the records and types that were changed here.")
@site_options
def import_fdp(url: str, token: str | None, overwrite: bool, data: Path | None, config: Path | None) -> None:
    """Copy a reference FAIR Data Point into this hub: schemas, record types, and records with their ids.

    It only reads the source. Run it again and it copies what is new or changed there. It prints what it could not
    copy, and then exits with 1.
    """
    from app.exchange.fdp_import.run import move_in
    from app.exchange.fdp_import.source import Source
    from connectors.retry import Patience

    console = progress_console(soft_wrap=True)
    with hub_and_admin(data, config) as (hub, admin), outbound_to(url, hub.settings.outbound_allow) as outbound:
        source = Source(outbound, url, token, Patience(first_wait=hub.settings.job_retry_scale))
        # Standard output is for what was not copied. The audit records are in their file.
        with console.status("Reading the source") as status, Path(os.devnull).open("w") as sink, redirect_stdout(sink):
            move = move_in(hub, admin, source, status.update, overwrite=overwrite)
    for problem in move.problems:
        click.echo("\t".join(" ".join(each.split()) for each in problem))
    for note in (*move.notes, move.summary):
        console.print(note, markup=False)
    if move.problems:
        raise click.ClickException(f"Not everything was copied: see the {len(move.problems)} listed above.")
    console.print("Everything was copied.")
