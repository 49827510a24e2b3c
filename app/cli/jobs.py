from pathlib import Path

import click

from app.cli.local import hub_and_admin, site_options


@click.group()
def jobs() -> None:
    """Look after the background jobs."""


@jobs.group()
def paused() -> None:
    """See and release the jobs that wait after a restore. The hub may be running."""


@paused.command("list")
@site_options
def list_jobs(data: Path | None, config: Path | None) -> None:
    """List each kind that is paused, with the id and arguments of its jobs."""
    from app.operations import post_restore
    from app.store import paused_jobs

    with hub_and_admin(data, config) as (hub, admin), hub.read() as db:
        in_force, waiting = paused_jobs.in_force(db), post_restore.held_jobs(db, admin)
    for hold in in_force:
        click.echo(f"{hold.kind}: until {hold.until.isoformat(timespec='seconds') if hold.until else 'released'}")
        for job in (each for each in waiting if each.kind == hold.kind):
            click.echo(f"\t{job.id}\t{job.task}")
    if not in_force:
        click.echo("Nothing is held.")


@paused.command()
@click.argument("kinds", metavar="[KIND]...", nargs=-1)
@site_options
def release(kinds: tuple[str, ...], data: Path | None, config: Path | None) -> None:
    """Let jobs of these kinds run again. Without KIND: all that wait for a steward."""
    from app.operations import post_restore

    with hub_and_admin(data, config) as (hub, admin), hub.write(admin) as tx:
        released = post_restore.release(tx, admin, kinds)
    click.echo(f"Released {', '.join(released) or 'nothing'}.")


@paused.command()
@click.argument("job_id", metavar="ID", type=int)
@site_options
def drop(job_id: int, data: Path | None, config: Path | None) -> None:
    """End a paused job without running it."""
    from app.operations import post_restore

    with hub_and_admin(data, config) as (hub, admin), hub.write(admin) as tx:
        post_restore.drop(tx, admin, job_id)
    click.echo(f"Dropped the job {job_id}.")
