import sys
from pathlib import Path
from typing import Any

import click

from app.cli.publish_output import Output
from app.cli.remote import account_options, sign_in
from fairhaven import Client, IncompleteDescription, NeedsNewVersion, Plan, Publication


@click.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.option("--title")
@click.option(
    "--creator", "creators", multiple=True, help='"Family, Given", or "Family, Given <ORCID>". Repeat for more.'
)
@click.option("--license", help="An SPDX identifier such as CC-BY-4.0, or a URL.")
@click.option("--description")
@click.option("--keyword", "keywords", multiple=True, help="Repeat for more.")
@click.option("--embargo", "--embargo-until", metavar="DATE", help="Keep the files closed until this day.")
@click.option("--restricted/--open", default=None, help="Keep the files closed, so that readers must ask for them.")
@click.option("--draft", is_flag=True, help="Upload and describe it, and make nothing public.")
@click.option("--reserve-doi", is_flag=True, help="Give a draft its DOI now, to cite in a paper.")
@click.option(
    "--preview-link",
    type=click.Choice(["named", "anonymous"]),
    help="Also make a secret link to its page and files, for a journal's reviewers.",
)
@click.option("--new-version", is_flag=True, help="Publish the changed folder as the next version.")
@click.option("--version", help="The version's number or name. [default for a new version: the next number]")
@click.option("--update", is_flag=True, help="Replace what was edited on the hub since the last run.")
@click.option("--include", multiple=True, metavar="PATTERN", help="Publish this although it would be left out.")
@click.option("--exclude", multiple=True, metavar="PATTERN", help="Leave this out too, such as '*.log'.")
@click.option("--follow-links", is_flag=True, help="Publish what symbolic links point at.")
@click.option("--collection", help="The collection's name. [default: the folder's name]")
@click.option("--workspace", help="The code of the workspace that will own it. An admin gets it made if it is missing.")
@click.option("--archive", is_flag=True, help="Also have it archived, and wait for that.")
@click.option("--dry-run", is_flag=True, help="Show the files, the citation and the access, and change nothing.")
@click.option("--yes", "-y", is_flag=True, help="Ask nothing. Only a terminal is ever asked.")
@account_options
def publish(
    folder: Path, reserve_doi: bool, preview_link: str | None, archive: bool, dry_run: bool, yes: bool, **options: Any
) -> None:
    """Upload a folder, or one file, and publish it to the world.

    What no flag gives is read from the folder's CITATION.cff, datapackage.json, ro-crate-metadata.json, .zenodo.json or
    datacite.xml, and its README. Version control, system litter, lock files and likely secrets are left out.

    Run it again after an interruption and it picks up where it stopped. What was edited on the hub since stays.
    """
    if archive and options["draft"]:
        raise click.UsageError("A draft cannot be archived. Leave out --archive or --draft.")
    output, asks = Output(), sys.stdin.isatty() and sys.stderr.isatty() and not (yes or dry_run)
    account = [options.pop(name) for name in ("url", "user", "password", "token")]
    with sign_in(*account, progress=output.progress, notify=output.say) as client, output:
        plan = _plan(client, folder, options | {"offline_too": dry_run}, output, asks=asks)
        if dry_run:
            return output.dry_run(plan)
        output.remarks(plan)
        if asks and plan.goes_public:
            output.summary(plan)
            click.confirm(
                "Publish it? Others may copy it, and only an administrator can undo this", abort=True, err=True
            )
        made = client.carry_out(plan)
        output.uploaded(plan)
        if reserve_doi:
            client.reserve_doi(made)
            made = client.publication(made)
        link = preview_link and client.preview_link(made, anonymous=preview_link == "anonymous")
        output.result(made, link or None, is_done=made.public or plan.draft)
        _require_public(made, plan)
        if archive:
            output.line("Archive", client.preserve(made).archive_url)
    return None


def _plan(client: Client, folder: Path, options: dict[str, Any], output: Output, *, asks: bool) -> Plan:
    try:
        return client.plan(folder, **options)
    except IncompleteDescription as error:
        raise click.UsageError(str(error)) from error
    except NeedsNewVersion:
        output.stop()
        if asks and click.confirm("The folder differs from what was published. Make a new version?", err=True):
            return client.plan(folder, **options | {"new_version": True})
        raise


def _require_public(made: Publication, plan: Plan) -> None:
    if not (made.public or plan.draft):
        why = "waits for its catalog's review" if made.in_review else "is in a catalog that is not published"
        raise click.ClickException(f"{made.iri} is not public yet: it {why}. Run this again afterwards.")
