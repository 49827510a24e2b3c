import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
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
    # Everything is imported once, here, and the other processes are forked from this one.
    with _importing():
        from app.settings import load_settings
        from app.web import processes
        from app.web.edge import logs

        settings = load_settings(config, data=data, host=host, port=port, workers=workers)
        logs.configure(settings)
        processes.require_free_port(settings)
        _import_features()
    # This process lives on to supervise, so it should not keep what preparing loads. It must also never use the S3
    # client, whose threads do not survive a fork.
    with processes.meanwhile(_prepare, settings, demo), _importing():
        from app.web import application, server

        application.route_modules()
    server.serve(settings, lambda: logs.say(settings, f"Fairhaven is running at {settings.public_url}"))


@contextmanager
def _importing() -> Iterator[None]:
    """What is imported stays. The cycle collector would find nothing in it, and would end its sharing with forks."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _import_features() -> None:
    from sqlalchemy.orm import configure_mappers

    from app.assembly import wirings

    wirings()
    configure_mappers()


def _prepare(settings: "Settings", demo: bool) -> None:
    from app.accounts import superadmin
    from app.assembly import open_hub
    from app.publishing.demo import publish_once
    from app.web.edge import logs

    say = partial(logs.say, settings)
    with open_hub(settings) as hub:
        hub.audit.echoes = settings.log_format == "json"
        password = superadmin.create_if_missing(hub)
        try:
            if demo and (dataset := publish_once(hub)):
                say(f"Example dataset: {dataset}")
        finally:
            # Whatever fails, since the password is never shown again.
            if password:
                say(f"Sign in as {superadmin.USERNAME} with the password {password} (shown only this once).")
            else:
                say(f"Sign in as {superadmin.USERNAME}. To set a new password: fairhaven user password admin")
