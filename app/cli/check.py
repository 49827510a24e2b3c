from pathlib import Path

import click

from app.cli.local import site_options, unopened_hub
from app.cli.reporting import show_findings


@click.command()
@click.option("--quick", is_flag=True, help="Read no content and replay no log: see only that all is there.")
@site_options
def check(quick: bool, data: Path | None, config: Path | None) -> None:
    """Verify database, transaction log, files and vault against each other. The hub may be running.

    Changes nothing. Exits with 1 if there is a problem.
    """
    from app.operations import content_checks, database_checks, disks
    from app.operations.contents import Tally
    from app.store.opening import require_current

    def report(part: str, tally: Tally) -> int:
        counted = f"{tally.files} files, " if tally.files else ""
        click.echo(f"{part}: {counted}{f'{len(tally.problems)} problems' if tally.problems else 'sound'}")
        show_findings(tally)
        return len(tally.problems)

    with unopened_hub(data, config) as hub:
        require_current(hub.database)
        show_findings(Tally(notes=disks.nearly_full(hub)))
        if report("Database", database_checks.check_database(hub)):
            raise click.ClickException("The database is not sound, so nothing else was compared with it.")
        problems = report("Transaction log", database_checks.check_log(hub, quick=quick)) if hub.database.file else 0
        problems += report("Blobs", content_checks.check_blobs(hub, quick=quick))
        problems += report("Vault", content_checks.check_vault(hub, quick=quick))
    if problems:
        raise click.ClickException(f"Found {problems} problems.")
