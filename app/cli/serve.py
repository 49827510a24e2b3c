from pathlib import Path

import click

from app.cli.local import site_options


@click.command()
@site_options
@click.option("--host", help="The address to listen on. [default: 127.0.0.1]")
@click.option("--port", type=int, help="The port to listen on. [default: 8080]")
@click.option("--workers", type=int, help="How many server processes to run. [default: 1]")
def serve(data: Path | None, config: Path | None, host: str | None, port: int | None, workers: int | None) -> None:
    """Run the hub."""
    from app.accounts import superadmin
    from app.assembly import open_hub
    from app.settings import load_settings
    from app.web import server

    settings = load_settings(config, data=data, host=host, port=port, workers=workers)
    server.configure_logging()
    server.require_free_port(settings)
    with open_hub(settings) as hub:
        password = superadmin.create_if_missing(hub)
    if password:
        click.echo(f"Sign in as {superadmin.USERNAME} with the password {password} (shown only this once).")
    server.serve(settings, lambda: click.echo(f"Fairhaven is running at {settings.public_url}"))
