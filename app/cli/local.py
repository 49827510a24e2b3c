"""For commands that work on the data folder itself."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from app.accounts.user import User
    from app.store.hub import Hub

F = TypeVar("F", bound=Callable[..., Any])


def site_options(command: F) -> F:
    """Adds `data` and `config`."""
    data = click.option(
        "--data", type=click.Path(file_okay=False, path_type=Path), help="The data folder. [default: data]"
    )
    config = click.option(
        "--config",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        envvar="FAIRHAVEN_CONFIG",
        help="A YAML settings file.",
    )
    return data(config(command))


def existing_hub(data: Path | None, config: Path | None) -> "Hub":
    """Open a site that `serve` has made, so that a mistyped folder does not become a new, empty one."""
    from app.assembly import open_hub
    from app.settings import load_settings

    settings = load_settings(config, data=data)
    if not settings.database_url and not settings.data.is_dir():
        raise click.ClickException(f"There is no hub in {settings.data}. Give its folder with --data.")
    return open_hub(settings)


def superadmin_of(hub: "Hub") -> "User":
    """Whom a command acts as."""
    from app.accounts import superadmin

    with hub.read() as db:
        if admin := superadmin.find(db):
            return admin
    raise click.ClickException("This hub has no administrator yet. Run `fairhaven serve` once.")
