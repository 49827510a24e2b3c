"""The FAIR Data Point under `/fdp`."""

from litestar import Router

from app.web.fdp import reading
from app.web.fdp.answers import error_response
from app.web.fdp.front import intercept

__all__ = ["intercept", "router"]

router = Router(
    "/fdp",
    route_handlers=[*reading.handlers],
    exception_handlers={Exception: error_response},
    tags=["FAIR Data Point"],
)
