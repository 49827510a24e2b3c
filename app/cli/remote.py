"""For commands that talk to a running hub."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from fairhaven import Client
from fairhaven.client import DEFAULT_URL
from fairhaven.connection import Connection as Remote

__all__ = ["Remote", "account_options", "hub_options", "sign_in"]

_ACCOUNT_OPTIONS = (
    click.option(
        "--url", envvar="FAIRHAVEN_URL", default=DEFAULT_URL, show_default=True, show_envvar=True, help="The hub."
    ),
    click.option(
        "--user",
        envvar="FAIRHAVEN_USER",
        default="admin",
        show_default=True,
        show_envvar=True,
        help="Who you are there.",
    ),
    click.option("--password", envvar="FAIRHAVEN_PASSWORD", show_envvar=True, help="Asked for when not given."),
    click.option(
        "--token", envvar="FAIRHAVEN_TOKEN", show_envvar=True, help="An API token, in place of user and password."
    ),
)


def account_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that name a hub and sign in. They are the arguments of `sign_in`."""
    for option in reversed(_ACCOUNT_OPTIONS):
        command = option(command)
    return command


def sign_in(url: str, user: str, password: str | None, token: str | None, **listeners: Any) -> Client:
    """Make the client, asking for the password if nothing else signs in."""
    if not (token or password):
        password = click.prompt(f"Password for {user}", hide_input=True, err=True)
    return Client(url, token, user=user, password=password, **listeners)


def hub_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add `account_options`, and pass a `Remote` as the first argument."""

    @account_options
    @wraps(command)
    def with_remote(url: str, user: str, password: str | None, token: str | None, **arguments: Any) -> None:
        with sign_in(url, user, password, token) as client:
            command(client.connection, **arguments)

    return with_remote
