from litestar import Router

from app.web.api.preservation import offers, policies, requests

router = Router(
    "/api/preservation",
    route_handlers=[*requests.handlers, *policies.handlers, *offers.handlers],
    tags=["Preservation"],
)
