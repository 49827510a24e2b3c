import os
from contextlib import redirect_stdout
from pathlib import Path

import click

from app.cli.local import existing_hub, site_options
from app.cli.reporting import progress_console
from app.cli.sources import outbound_to
from connectors.headers import basic_authorization


@click.command("import-fairspace")
@click.argument("url")
@click.option("--user", envvar="FAIRHAVEN_SOURCE_USER", show_envvar=True, help="An administrator at the source.")
@click.option("--password", envvar="FAIRHAVEN_SOURCE_PASSWORD", show_envvar=True, help="Asked for when not given.")
@click.option("--token", envvar="FAIRHAVEN_SOURCE_TOKEN", show_envvar=True, help="In place of user and password.")
@click.option("--match-usernames", is_flag=True, help="Take an account here for the source's user of the same name.")
@site_options
def import_fairspace(
    url: str,
    user: str | None,
    password: str | None,
    token: str | None,
    match_usernames: bool,
    data: Path | None,
    config: Path | None,
) -> None:
    """Copy a Fairspace site into this hub: users, workspaces, collections, every version, grants and metadata.

    It only reads the source. Run it again and it adds what is missing. It prints what it could not copy, and then
    exits with 1.
    """

    from app.exchange.fairspace_import.run import move_in
    from connectors.fairspace import Fairspace
    from connectors.retry import Patience

    console = progress_console(soft_wrap=True)
    with existing_hub(data, config) as hub, outbound_to(url, hub.settings.outbound_allow) as outbound:
        patience = Patience(first_wait=hub.settings.job_retry_scale)
        source = Fairspace(outbound, url, _authorization(user, password, token), patience)
        # Standard output is for what was not copied. The audit records are in their file.
        with console.status("Reading the source") as status, Path(os.devnull).open("w") as sink, redirect_stdout(sink):
            move = move_in(hub, source, lambda counts: status.update(_summary(counts)), match_usernames=match_usernames)
    for problem in sorted(move.problems):
        click.echo("\t".join(" ".join(each.split()) for each in problem))
    for note in move.notes:
        console.print(note)
    console.print(_summary(move.counts))
    if move.problems:
        raise click.ClickException(f"Not everything was copied: see the {len(move.problems)} listed above.")
    console.print("Everything was copied.")


def _authorization(user: str | None, password: str | None, token: str | None) -> str:
    if token:
        return f"Bearer {token}"
    if not user:
        raise click.UsageError("Give an administrator of the source with --user, or their token with --token.")
    password = password or click.prompt(f"Password for {user}", hide_input=True, err=True)
    return basic_authorization(user, password)


def _summary(counts: dict[str, int]) -> str:
    return ", ".join(f"{name}: {number:,}" for name, number in counts.items()).capitalize()
