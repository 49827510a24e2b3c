from pathlib import Path

import click

from app.cli.local import site_options, unopened_hub
from app.cli.reporting import amount, show_findings


@click.command()
@click.argument("folder")
@site_options
def backup(folder: str, data: Path | None, config: Path | None) -> None:
    """Make or update a backup in FOLDER: database, files and vault. The hub may be running."""
    from app.operations import backup_runs

    if "://" in folder:
        raise click.ClickException("A backup goes to a folder. Mount the storage, or copy the folder there afterwards.")
    with unopened_hub(data, config) as hub:
        manifest, tally = backup_runs.back_up(hub, Path(folder))
    click.echo(f"Backed up the hub as of {manifest.taken_at.isoformat()}. Copied {amount(tally)}.")
    show_findings(tally)
    if tally.problems:
        raise click.ClickException(
            "The backup lacks what is damaged or missing in the hub. "
            "See that its disks are mounted, and try `fairhaven vault audit`."
        )
