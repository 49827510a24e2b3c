"""For commands that work on the data folder itself."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from app.accounts.user import User
    from app.settings import Settings
    from app.store.hub import Hub

F = TypeVar("F", bound=Callable[..., Any])


def site_options(command: F) -> F:
    """Add `data` and `config`, and have the command make files that no other user can read."""
    data = click.option(
        "--data",
        type=click.Path(file_okay=False, path_type=Path),
        help="The data folder. [default: data]",
        callback=_privately,
    )
    config = click.option(
        "--config",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        envvar="FAIRHAVEN_CONFIG",
        help="A YAML settings file.",
    )
    return data(config(command))


def _privately(context: click.Context, _: click.Parameter, folder: Path | None) -> Path | None:
    context.call_on_close(partial(os.umask, os.umask(0o077)))
    return folder


def existing_hub(data: Path | None, config: Path | None) -> "Hub":
    """Open a site that `serve` has made, so that a mistyped folder does not become a new, empty one."""
    from app.assembly import open_hub
    from app.settings import load_settings

    settings = load_settings(config, data=data)
    _require_site(settings)
    # A command is often run without the port or the public URL that `serve` has.
    return open_hub(settings, follow_url=False)


@contextmanager
def hub_and_admin(data: Path | None, config: Path | None) -> Iterator[tuple["Hub", "User"]]:
    """Whoever can write the data folder acts as the account that the first start made."""
    from app.accounts import superadmin

    with existing_hub(data, config) as hub:
        with hub.read() as db:
            admin = superadmin.find(db)
        if not admin:
            raise click.ClickException("This hub has no administrator yet. Run `fairhaven serve` once.")
        yield hub, admin


def unopened_hub(data: Path | None, config: Path | None, *, may_be_new: bool = False) -> "Hub":
    """A hub whose database has been neither recovered nor migrated. Its progress goes to standard error."""
    from app.assembly import assemble
    from app.settings import load_settings

    settings = load_settings(config, data=data)
    if not (may_be_new or settings.transaction_log):
        _require_site(settings)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("app").setLevel(logging.INFO)
    return assemble(settings)


def _require_site(settings: "Settings") -> None:
    if not settings.database_url and not settings.data.is_dir():
        raise click.ClickException(f"There is no hub in {settings.data}. Give its folder with --data.")
