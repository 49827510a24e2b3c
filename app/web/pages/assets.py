"""The stylesheet, scripts and images of the pages."""

import hashlib
from functools import cache
from pathlib import Path

from litestar import Response
from litestar import route as http_route
from litestar.params import FromPath, FromQuery

from app.errors import NotFound

_FOLDER = Path(__file__).parent / "static"
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def route(name: str) -> str:
    """It changes with the content, so browsers may keep the file for good."""
    return f"/static/{name}?v={_version(name)}"


@http_route("/static/{name:path}", http_method=["GET", "HEAD"], sync_to_thread=False)
def serve_asset(name: FromPath[str], v: FromQuery[str] = "") -> Response[bytes]:
    name = name.removeprefix("/")
    if name not in _assets():
        raise NotFound("There is no such file.")
    lifetime = "public, max-age=31536000, immutable" if v == _version(name) else "no-cache"
    headers = {"Cache-Control": lifetime, "X-Content-Type-Options": "nosniff"}
    return Response(_assets()[name], media_type=_TYPES[Path(name).suffix], headers=headers)


@cache
def _assets() -> dict[str, bytes]:
    found = (path for path in _FOLDER.rglob("*") if path.suffix in _TYPES)
    return {path.relative_to(_FOLDER).as_posix(): path.read_bytes() for path in found}


@cache
def _version(name: str) -> str:
    return hashlib.sha256(_assets()[name]).hexdigest()[:10]


HANDLERS = [serve_asset]
