"""The stylesheets, scripts and images of the pages."""

import hashlib
import mimetypes
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from litestar import Response
from litestar import route as http_route
from litestar.params import FromPath, FromQuery
from litestar.types import Scope

from app.errors import NotFound
from app.store import site_settings
from app.store.hub import Hub
from app.web import auth
from app.web.conditional import etag_matches
from app.web.dependencies import TheHub
from app.web.pages import areas, theme

_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class _Asset(NamedTuple):
    content: bytes
    media_type: str
    version: str


def route(name: str) -> str:
    """It changes with the content, so browsers may keep the file for good."""
    return f"/static/{name}?v={_load(_files()[name]).version}"


def theme_route(hub: Hub) -> str | None:
    return f"/theme.css?v={_theme(hub).version}" if hub.settings.site_colour else None


def logo_route(hub: Hub) -> str:
    return f"/logo?v={_logo(hub).version}"


@http_route("/static/{name:path}", http_method=["GET", "HEAD"], sync_to_thread=False)
def serve_asset(scope: Scope, name: FromPath[str], v: FromQuery[str] = "") -> Response[bytes]:
    if not (file := _files().get(name.removeprefix("/"))):
        raise NotFound("There is no such file.")
    return _answer(scope, _load(file), v)


@http_route(["/logo", "/favicon.ico"], http_method=["GET", "HEAD"], sync_to_thread=False)
def serve_logo(hub: TheHub, scope: Scope, v: FromQuery[str] = "") -> Response[bytes]:
    answer = _answer(scope, _logo(hub), v)
    # An SVG that is opened by itself could run its scripts as one of our pages.
    answer.set_header(
        "Content-Security-Policy", "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    )
    return answer


@http_route("/theme.css", http_method=["GET", "HEAD"], sync_to_thread=False)
def serve_theme(hub: TheHub, scope: Scope, v: FromQuery[str] = "") -> Response[bytes]:
    return _answer(scope, _theme(hub), v)


def _answer(scope: Scope, asset: _Asset, version: str) -> Response[bytes]:
    headers = {
        "Cache-Control": "public, max-age=31536000, immutable" if version == asset.version else "no-cache",
        "ETag": f'"{asset.version}"',
        "X-Content-Type-Options": "nosniff",
    }
    if etag_matches(auth.header(scope, b"if-none-match"), headers["ETag"]):
        return Response(b"", status_code=304, headers=headers)
    return Response(asset.content, media_type=asset.media_type, headers=headers)


def _theme(hub: Hub) -> _Asset:
    return _asset(theme.stylesheet(hub.settings.site_colour) if hub.settings.site_colour else b"", _TYPES[".css"])


def _logo(hub: Hub) -> _Asset:
    if uploaded := site_settings.applied(hub).logo:
        return _asset(uploaded[1], uploaded[0])
    return _load(hub.settings.site_logo or _files()["icon.svg"])


@cache
def _files() -> dict[str, Path]:
    folders = {"": areas.FOLDER / "static"} | {f"{name}/": areas.FOLDER / name / "static" for name in areas.names()}
    return {
        prefix + file.relative_to(folder).as_posix(): file
        for prefix, folder in folders.items()
        for file in folder.rglob("*")
        if file.suffix in _TYPES
    }


@cache
def _load(file: Path) -> _Asset:
    media_type = _TYPES.get(file.suffix) or mimetypes.guess_type(file)[0] or "application/octet-stream"
    return _asset(file.read_bytes(), media_type)


@lru_cache(maxsize=8)
def _asset(content: bytes, media_type: str) -> _Asset:
    return _Asset(content, media_type, hashlib.sha256(content).hexdigest()[:10])


HANDLERS = [serve_asset, serve_logo, serve_theme]
