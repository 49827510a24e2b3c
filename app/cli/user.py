"""Accounts from the server's own shell, which also works when nobody can sign in."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli.local import existing_hub, hub_and_admin, site_options

if TYPE_CHECKING:
    from app.accounts.user import User
    from app.store.transaction import Transaction


@click.group()
def user() -> None:
    """Manage the accounts in a data folder."""


@user.command()
@site_options
@click.argument("username")
@click.option("--name", help="The full name.")
@click.option("--email")
@click.option("--admin", is_flag=True, help="Make the user an administrator.")
@click.password_option()
def add(
    data: Path | None,
    config: Path | None,
    username: str,
    name: str | None,
    email: str | None,
    admin: bool,
    password: str,
) -> None:
    """Create an account."""
    from app.accounts import passwords, users

    with _as_superadmin(data, config) as (tx, superadmin):
        created = users.create(tx, superadmin, username, passwords.hash_password(password), name, email)
        if admin:
            users.set_roles(tx, superadmin, created.id, {"isAdmin": True})
    click.echo(f"Created {username}.")


@user.command("password")
@site_options
@click.argument("username")
@click.password_option()
def set_password(data: Path | None, config: Path | None, username: str, password: str) -> None:
    """Set a new password, and end the user's sign-ins."""
    from app.accounts import passwords, users

    with _as_superadmin(data, config) as (tx, superadmin):
        users.reset_password(tx, superadmin, _id_of(tx, username), passwords.hash_password(password))
    click.echo(f"{username} has a new password.")


@user.command()
@site_options
@click.argument("username")
def disable(data: Path | None, config: Path | None, username: str) -> None:
    """Stop all of a user's credentials from working."""
    _set_disabled(data, config, username, True)


@user.command()
@site_options
@click.argument("username")
def enable(data: Path | None, config: Path | None, username: str) -> None:
    """Let a disabled user sign in again."""
    _set_disabled(data, config, username, False)


@user.command("list")
@site_options
def list_users(data: Path | None, config: Path | None) -> None:
    """Print username, name, e-mail and state, separated by tabs."""
    from app.accounts import users

    with existing_hub(data, config) as hub, hub.read() as db:
        for each in users.list_all(db):
            state = "disabled" if each.disabled else "admin" if each.is_admin else "user"
            click.echo("\t".join([each.username, each.name, each.email or "", state]))


def _set_disabled(data: Path | None, config: Path | None, username: str, disabled: bool) -> None:
    from app.accounts import users

    with _as_superadmin(data, config) as (tx, superadmin):
        users.set_disabled(tx, superadmin, _id_of(tx, username), disabled)
    click.echo(f"{username} is {'disabled' if disabled else 'enabled'}.")


@contextmanager
def _as_superadmin(data: Path | None, config: Path | None) -> Iterator[tuple["Transaction", "User"]]:
    with hub_and_admin(data, config) as (hub, admin), hub.write(admin) as tx:
        yield tx, admin


def _id_of(tx: "Transaction", username: str) -> str:
    from app.accounts import users

    if not (found := users.by_username(tx, username)):
        raise click.ClickException(f"There is no user {username}.")
    return found.id
