from pathlib import Path

import click

from app.cli.local import existing_hub, site_options, unopened_hub


@click.group()
def key() -> None:
    """The key that encrypts stored passwords, tokens and the signing key."""


@key.command()
@click.option(
    "--signing-key",
    is_flag=True,
    help="Also replace the signing key, which ends short-lived tokens, mailed links and restricted deposits under way.",
)
@site_options
def rotate(signing_key: bool, data: Path | None, config: Path | None) -> None:
    """Encrypt everything with a new key in the key file. The hub may be running."""
    from app.store import stored_secrets

    with existing_hub(data, config) as hub:
        stored_secrets.rotate(hub, signing_key=signing_key)
        if not hub.settings.secret_key and (file := hub.database.keyring.file):
            click.echo(f"The new key is the first line of {file}. Keep a new copy of that file, apart from the backup.")
    if signing_key:
        click.echo("The signing key is replaced.")


@key.command("replace-lost")
@site_options
def replace_lost(data: Path | None, config: Path | None) -> None:
    """Go on without a key that is lost, and list what must be entered again."""
    from app.store import opening, stored_secrets

    with unopened_hub(data, config) as hub:
        opening.require_filled(hub.database)
        opening.prepare(hub.database)
        for lost in stored_secrets.replace_lost_key(hub):
            click.echo(f"Enter again: {lost}")
    click.echo("The hub can start.")
