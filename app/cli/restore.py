from datetime import UTC, datetime
from pathlib import Path

import click

from app.cli.local import site_options, unopened_hub
from app.cli.reporting import amount, show_findings

_WENT_BACK = (
    "Passwords, tokens and grants are as they were then: revoke again what was revoked since.\n"
    "Deposits and identifiers wait until a steward has looked at `fairhaven jobs paused list`."
)


def _moment(_: click.Context, __: click.Parameter, text: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        return datetime.fromisoformat(text.strip().upper().replace(" UTC", "Z")).astimezone(UTC)
    except (ValueError, OverflowError) as error:
        raise click.BadParameter("Write it like 2031-05-17T14:30, with Z or +02:00 if it is not local time.") from error


@click.command()
@click.option("--until", metavar="TIME", callback=_moment, help="The moment to go back to, in ISO 8601.")
@click.option(
    "--from",
    "source",
    metavar="BACKUP",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder that `backup` has written. [default: the hub's own transaction log]",
)
@click.option("--external", is_flag=True, help="Other tools have put the database back already; do only the rest.")
@site_options
def restore(
    until: datetime | None, source: Path | None, external: bool, data: Path | None, config: Path | None
) -> None:
    """Rebuild a stopped hub, as it last was or as of a moment. Exits with 1 if some content is gone."""
    from app.operations import restoring

    if external and until:
        raise click.UsageError("With --external, the moment is the one that the database was put back to.")
    began = datetime.now(UTC)
    with unopened_hub(data, config, may_be_new=source is not None) as hub:
        if external:
            tally = restoring.follow_external_restore(hub, source)
            click.echo(_WENT_BACK)
        else:
            outcome = restoring.restore(hub, until, source)
            tally, database = outcome.contents, outcome.database
            click.echo(f"Restored the database as of {database.reached.isoformat()}.")
            if database.set_aside:
                click.echo(f"The one that was there is in {database.set_aside}.")
            if database.set_aside and (until or source):
                click.echo(f"To undo this: fairhaven restore --until {began.isoformat()}")
            if database.went_back:
                click.echo(_WENT_BACK)
    if source:
        click.echo(f"Copied {amount(tally)} from the backup.")
    show_findings(tally)
    if tally.problems:
        raise click.ClickException("The hub can start, but that content is gone. `fairhaven vault audit` looks for it.")
