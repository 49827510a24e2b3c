"""For commands that fetch from a URL that their user gives."""

from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import click

if TYPE_CHECKING:
    from connectors.http import Outbound

allow_option = click.option(
    "--allow",
    envvar="FAIRHAVEN_OUTBOUND_ALLOW",
    show_envvar=True,
    default="",
    callback=lambda _context, _parameter, given: given.replace(",", " ").split(),
    help="Private hosts and ranges that links may lead to, beside the host in URL. Comma-separated.",
)


def outbound_to(url: str, allow: list[str]) -> "Outbound":
    """The user chose this host, so it may be a private one. Others that it links to must be in `allow` for that."""
    from connectors.http import Outbound

    try:
        host = urlsplit(url).hostname
    except ValueError as error:
        raise click.BadParameter(f"{url} is not a URL.") from error
    return Outbound([host, *allow] if host else allow)
