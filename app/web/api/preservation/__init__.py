from litestar import Router

from app.web.api.preservation import offers, policies, requests, site_policy

router = Router(
    "/api/preservation",
    route_handlers=[*requests.handlers, *policies.handlers, *offers.handlers, *site_policy.handlers],
    tags=["Preservation"],
)
