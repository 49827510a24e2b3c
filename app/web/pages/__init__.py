"""The HTML pages, rendered on the server. Each sub-package adds its own: see `areas`."""

from litestar import Router
from litestar.di import Provide

from app.web.pages import areas, assets, comparison, contents, crawlers, file_previews, home, posted, rendering, search
from app.web.pages.front import intercept

__all__ = ["intercept", "router"]

_MODULES = (assets, comparison, contents, crawlers, file_previews, home, search)

router = Router(
    "/",
    route_handlers=[*(each for module in _MODULES for each in module.HANDLERS), *areas.offered("HANDLERS")],
    dependencies={"form": Provide(posted.read)},
    exception_handlers={Exception: rendering.sign_in_or_error_page},
    include_in_schema=False,
)
