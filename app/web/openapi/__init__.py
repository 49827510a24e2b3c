"""The OpenAPI document: what Litestar reads from the handlers, completed with what their signatures do not show."""

from typing import Any

from litestar import Request
from litestar.openapi import OpenAPIConfig
from litestar.openapi.plugins import JsonRenderPlugin
from litestar.openapi.spec import Server

from app.store.hub import Hub
from connectors import __version__

PATH = "/api/schema"
_DESCRIPTION = (
    "Every route for programs. The HTML pages are left out, and so is WebDAV at `/api/webdav/`, "
    "whose methods OpenAPI cannot name."
)


def config(hub: Hub) -> OpenAPIConfig:
    """Litestar's settings for serving the document."""
    return OpenAPIConfig(
        "Fairhaven",
        __version__,
        description=_DESCRIPTION,
        servers=[Server(hub.url())],
        path=PATH,
        render_plugins=[_Completed()],
        use_handler_docstrings=True,
    )


class _Completed(JsonRenderPlugin):
    _rendered = b""

    def render(self, request: Request[Any, Any, Any], openapi_schema: dict[str, Any]) -> bytes:
        from app.web.openapi.completion import completed

        self._rendered = self._rendered or super().render(request, completed(request.app, openapi_schema))
        return self._rendered
