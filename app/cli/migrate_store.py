from pathlib import Path

import click

from app.cli.local import site_options, unopened_hub
from app.cli.reporting import amount


@click.command("migrate-store")
@click.option("--database-url", metavar="URL", help="An empty PostgreSQL database. Give its password in PGPASSWORD.")
@click.option("--blob-url", metavar="URL", help="The new place of the files: s3://bucket/prefix, or a folder.")
@click.option("--vault-url", metavar="URL", help="The new place of the vault: s3://bucket/prefix, or a folder.")
@site_options
def migrate_store(
    database_url: str | None, blob_url: str | None, vault_url: str | None, data: Path | None, config: Path | None
) -> None:
    """Copy a stopped hub to PostgreSQL and S3, and verify the copy. What is there now stays as it is."""
    from app.operations.migrate_store import move

    given = {"DATABASE_URL": database_url, "BLOB_URL": blob_url, "VAULT_URL": vault_url}
    if not any(given.values()):
        raise click.UsageError("Give --database-url, --blob-url or --vault-url.")
    if blob_url and blob_url.rstrip("/") == (vault_url or "").rstrip("/"):
        raise click.UsageError("The files and the vault each need a prefix or folder of their own.")
    with unopened_hub(data, config) as hub:
        moved = move(hub, database_url=database_url, blob_url=blob_url, vault_url=vault_url)
    click.echo(f"Copied and verified {moved.rows} rows and {amount(moved.contents)}.")
    if database_url and not hub.settings.secret_key:
        click.echo(
            "The key file does not move along. Set SECRET_KEY, or stored passwords and tokens are not encrypted."
        )
    names = ", ".join(name for name, url in given.items() if url)
    click.echo(f"Set {names} before the next start: without that, the hub goes on in its old places.")
