"""The HTML pages, rendered on the server. Each sub-package adds its own: see `areas`."""

from litestar import Router
from litestar.di import Provide

from app.web.pages import areas, assets, posted, rendering
from app.web.pages.front import intercept

__all__ = ["intercept", "router"]


router = Router(
    "/",
    route_handlers=[*assets.HANDLERS, *areas.offered("HANDLERS")],
    dependencies={"form": Provide(posted.read)},
    exception_handlers={Exception: rendering.sign_in_or_error_page},
    include_in_schema=False,
)
