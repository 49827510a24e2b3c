"""For commands that talk to a running hub."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    import httpx


class Remote:
    """A signed-in client. The user named the hub themselves, so the outbound address policy does not apply."""

    def __init__(self, url: str, user: str, password: str | None, token: str | None) -> None:
        import httpx

        self.url = url.rstrip("/")
        auth = None if token else (user, password or click.prompt(f"Password for {user}", hide_input=True, err=True))
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.client = httpx.Client(
            base_url=self.url, auth=auth, headers=headers, timeout=httpx.Timeout(600, connect=15)
        )

    def request(self, method: str, path: str, *, allow: tuple[int, ...] = (), **options: Any) -> "httpx.Response":
        """End the command with the hub's own message unless the answer is a success or in `allow`."""
        import httpx

        try:
            response = self.client.request(method, path, **options)
        except httpx.HTTPError as error:
            raise click.ClickException(f"The hub at {self.url} did not answer ({error}). Is it running?") from error
        if not response.is_success and response.status_code not in allow:
            raise click.ClickException(_message(response))
        return response


def hub_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that name a hub and sign in, and passes a `Remote` as the first argument."""

    @click.option(
        "--url",
        envvar="FAIRHAVEN_URL",
        default="http://127.0.0.1:8080",
        show_default=True,
        show_envvar=True,
        help="The hub.",
    )
    @click.option(
        "--user",
        envvar="FAIRHAVEN_USER",
        default="admin",
        show_default=True,
        show_envvar=True,
        help="Who you are there.",
    )
    @click.option("--password", envvar="FAIRHAVEN_PASSWORD", show_envvar=True, help="Asked for when not given.")
    @click.option(
        "--token", envvar="FAIRHAVEN_TOKEN", show_envvar=True, help="An API token, in place of user and password."
    )
    @wraps(command)
    def with_remote(url: str, user: str, password: str | None, token: str | None, **arguments: Any) -> None:
        remote = Remote(url, user, password, token)
        with remote.client:
            command(remote, **arguments)

    return with_remote


def _message(response: "httpx.Response") -> str:
    try:
        error = response.json()
        details = error.get("details") if isinstance(error.get("details"), list) else []
        return "\n".join(
            [
                error["message"],
                *(str(each.get("message", each)) if isinstance(each, dict) else str(each) for each in details),
            ]
        )
    except (ValueError, KeyError, AttributeError):
        return response.text.strip()[:500] or f"The hub answered {response.status_code}."
