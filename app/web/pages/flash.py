"""A message for the next page. It travels in a cookie, and `front` puts it in, whichever route serves that page."""

from html import escape
from typing import Literal
from urllib.parse import quote, unquote, urlsplit

from litestar.response import Redirect

from app.store.hub import Hub
from app.web import auth

PURPOSE = "flash"
MARK = b"<!--flash-->"

Tone = Literal["good", "warning", "bad"]


def redirect(hub: Hub, route: str, message: str = "", tone: Tone = "good") -> Redirect:
    """The answer to a form that has been dealt with. `route` is percent-encoded; one of our IRIs will do too."""
    value = f"{tone}.{quote(message[:300], safe='', errors='replace')}"
    cookies = [auth.cookie(hub, value, purpose=PURPOSE, max_age=60)] if message else []
    return Redirect(urlsplit(hub.url()).path + route.removeprefix(hub.url()), status_code=303, cookies=cookies)


def markup(cookie_value: str) -> bytes:
    tone, _, message = cookie_value.partition(".")
    return f'<p class="notice flash {escape(tone)}" role="status">{escape(unquote(message))}</p>'.encode()
