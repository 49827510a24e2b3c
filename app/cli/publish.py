from pathlib import Path

import click

from app.cli.remote import Remote, hub_options
from app.cli.reporting import progress_console


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--title", required=True)
@click.option(
    "--creator",
    "creators",
    required=True,
    multiple=True,
    help='"Family, Given", or "Family, Given <ORCID>". Repeat for more.',
)
@click.option("--license", "license_", required=True, help="An SPDX identifier such as CC-BY-4.0, or a URL.")
@click.option("--description")
@click.option("--keyword", "keywords", multiple=True, help="Repeat for more.")
@click.option("--collection", help="The collection's name. [default: the folder's name]")
@click.option("--workspace", help="The code of the workspace that will own it. An admin gets it made if it is missing.")
@click.option("--follow-links", is_flag=True, help="Publish what symbolic links point at.")
@click.option("--archive", is_flag=True, help="Also have it archived, and wait for that.")
@click.option("--update", is_flag=True, help="Replace what was edited on the hub since the last run.")
@hub_options
def publish(
    remote: Remote,
    folder: Path,
    title: str,
    creators: tuple[str, ...],
    license_: str,
    description: str | None,
    keywords: tuple[str, ...],
    collection: str | None,
    workspace: str | None,
    follow_links: bool,
    archive: bool,
    update: bool,
) -> None:
    """Upload a folder and publish it to the world.

    Run it again after an interruption and it picks up where it stopped. What was edited on the hub since stays.
    """

    from app.cli.publishing import citation, steps
    from app.cli.publishing.collection import RemoteCollection
    from app.cli.publishing.folder import read_folder

    console = progress_console()
    # Everything that can be checked here is checked first: only an admin can take a publication back.
    fields = citation.fields(title, creators, license_)
    files, left_out = read_folder(folder, follow_links)
    for path in left_out:
        console.print(f"Leaving out {path}")
    target = RemoteCollection(remote, collection or folder.resolve().name)
    target.create_if_missing(workspace)
    steps.check(target, fields)
    steps.upload(target, files, console)
    dataset = steps.publish(target, fields, description, keywords, console, update=update)
    click.echo(f"Dataset: {dataset}")
    if archive:
        click.echo(f"Archive: {steps.archive(remote, dataset, console)}")
