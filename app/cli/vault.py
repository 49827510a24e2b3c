from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli.local import existing_hub, hub_and_admin, site_options
from app.cli.reporting import printable, progress_console

if TYPE_CHECKING:
    from app.preservation.vault.storage import Shelves

_version = click.option("--version", "number", type=click.IntRange(min=1), help="[default: the newest]")


@click.group()
def vault() -> None:
    """Read, restore and audit the archive. OBJECT is an archived object's id or address."""


@vault.command("list")
@site_options
def list_objects(data: Path | None, config: Path | None) -> None:
    """List id, newest version, access and title. Needs no database."""
    from connectors.ocfl import Damaged

    storage = _shelves(data, config)
    for object_id in storage.object_ids():
        try:
            if newest := storage.newest(object_id):
                title = printable(newest.record.dataset.title or "")
                click.echo(f"{object_id}\tv{newest.number}\t{newest.record.access}\t{title}")
        except Damaged as error:
            click.echo(f"{object_id}\t\tdamaged\t{error}")


@vault.command()
@click.argument("reference", metavar="OBJECT")
@click.argument("target", metavar="ZIP", type=click.Path(dir_okay=False, path_type=Path))
@_version
@site_options
def export(reference: str, target: Path, number: int | None, data: Path | None, config: Path | None) -> None:
    """Write a version as a zipped bag. Needs no database."""
    from app.preservation.vault.objects import id_from
    from connectors.bags.zips import save

    if target.exists():
        raise click.ClickException(f"{target} exists already. Choose another name.")
    storage = _shelves(data, config)
    if not (newest := storage.newest(id_from(reference))):
        raise click.ClickException(f"There is no archived object {reference}.")
    if number and number > newest.number:
        raise click.ClickException(f"This object has no version {number}. Its newest is {newest.number}.")
    package = save(storage.version(newest.inventory, number or newest.number).zipped(target.stem), target)
    click.echo(f"Wrote {target} ({package.size} bytes).")


@vault.command()
@click.argument("reference", metavar="OBJECT")
@click.option("--workspace", required=True, help="The code or IRI of the workspace that is to own the collection.")
@click.option("--name", help="The collection's name. [default: the dataset's title]")
@_version
@site_options
def restore(
    reference: str, workspace: str, name: str | None, number: int | None, data: Path | None, config: Path | None
) -> None:
    """Make a new collection of an archived object. The hub may be running."""
    from rich.progress import Progress

    from app.preservation.vault import restoring
    from app.repository import paths, workspaces

    console = progress_console()
    with (
        hub_and_admin(data, config) as (hub, admin),
        Progress(console=console, transient=True, disable=not console.is_terminal) as bar,
    ):
        task = bar.add_task("Restoring")
        with hub.read() as db:
            known = {each.code: workspaces.iri(hub, each.id) for each in workspaces.visible(db, admin)}
        if (iri := known.get(workspace, workspace)) not in known.values():
            raise click.ClickException(f"There is no workspace {workspace}. There are: {', '.join(known) or 'none'}.")
        made, count = restoring.restore(
            hub,
            admin,
            reference,
            iri,
            name=name,
            number=number,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
            note=lambda text: click.echo(f"Note: {printable(text)}", err=True),
        )
        click.echo(f"Restored {count} files as {paths.iri(hub, made)}")


@vault.command()
@site_options
def reindex(data: Path | None, config: Path | None) -> None:
    """Add what the storage holds and the database does not know."""
    from app.preservation.vault import index

    with existing_hub(data, config) as hub:
        count, problems = index.rebuild(hub)
    click.echo(f"{count} objects are indexed.")
    if problems:
        raise click.ClickException("\n".join(problems))


@vault.command()
@site_options
def audit(data: Path | None, config: Path | None) -> None:
    """Verify every file and archived object now, and repair what can be. Exits with 1 if damage remains."""
    from app.preservation.vault import fixity
    from app.store.jobs import Later

    with hub_and_admin(data, config) as (hub, admin):
        with hub.write(admin) as tx:
            audit_id = fixity.start(tx, admin, queued=False).id
        try:
            fixity.run(hub, fixity.RunFixityAudit(audit_id))
        except Later as error:
            raise click.ClickException("A deposit keeps an object locked. Run this again to go on.") from error
        with hub.read() as db:
            done, damaged = fixity.audit(db, admin, audit_id), fixity.findings(db, admin)
            for each in damaged:
                files = ", ".join(fixity.affected_files(db, admin, each))
                click.echo(f"{each.problem}\t{each.location}\t{each.subject}\t{each.path or files}")
    click.echo(f"Checked {done.files} files ({done.size} bytes) and repaired {done.repaired}.")
    if damaged:
        raise click.ClickException(f"{max(done.damaged, len(damaged))} problems could not be repaired.")
    if done.error:
        raise click.ClickException(done.error)


def _shelves(data: Path | None, config: Path | None) -> "Shelves":
    from app.preservation.vault.storage import Shelves
    from app.settings import load_settings

    storage = Shelves(load_settings(config, data=data))
    if not storage.root.storage.folders(""):
        raise click.ClickException("There is no vault here. Give the data folder with --data, or set VAULT_URL.")
    return storage
