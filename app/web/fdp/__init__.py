"""The FAIR Data Point under `/fdp`."""

from litestar import Router

from app.web.fdp import credentials, fragments, index, members, model, navigation, reading, schemas, search, writing
from app.web.fdp.answers import error_response
from app.web.fdp.front import intercept

__all__ = ["intercept", "router"]

_PARTS = (reading, navigation, search, fragments, writing, members, credentials, schemas, model, index)

router = Router(
    "/fdp",
    route_handlers=[each for part in _PARTS for each in part.handlers],
    exception_handlers={Exception: error_response},
    tags=["FAIR Data Point"],
)
