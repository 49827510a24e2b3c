from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli.local import site_options

if TYPE_CHECKING:
    from app.settings import Settings


@click.command()
@site_options
@click.option("--host", help="The address to listen on. [default: 127.0.0.1]")
@click.option("--port", type=int, help="The port to listen on. [default: 8080]")
@click.option("--workers", type=int, help="How many server processes to run. [default: 1]")
@click.option("--demo", is_flag=True, help="Publish a small example dataset, unless that was done before.")
def serve(
    data: Path | None, config: Path | None, host: str | None, port: int | None, workers: int | None, demo: bool
) -> None:
    """Run the hub."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    from app.settings import load_settings
    from app.web import server
    from app.web.edge import logs

    settings = load_settings(config, data=data, host=host, port=port, workers=workers)
    logs.configure(settings)
    # In a stream of JSON lines, a plain one would trip the collector.
    say = logs.notice if settings.log_format == "json" else click.echo
    server.require_free_port(settings)
    # This process lives on to supervise, so it should not keep what preparing loads. It must also never use the S3
    # client, whose threads do not survive a fork.
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as apart:
        apart.submit(_prepare, settings, demo, say).result()
    server.serve(settings, lambda: say(f"Fairhaven is running at {settings.public_url}"))


def _prepare(settings: "Settings", demo: bool, say: Callable[[str], None]) -> None:
    from app.accounts import superadmin
    from app.assembly import open_hub
    from app.catalog import example

    with open_hub(settings) as hub:
        # Shown before anything else can fail, because it is never shown again.
        if password := superadmin.create_if_missing(hub):
            say(f"Sign in as {superadmin.USERNAME} with the password {password} (shown only this once).")
        else:
            say(f"Sign in as {superadmin.USERNAME}. To set a new password: fairhaven user password admin")
        if demo and (dataset := example.publish_once(hub)):
            say(f"Example dataset: {dataset}")
