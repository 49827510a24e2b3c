"""Signing in and out: for browsers, and for scripts that expect Keycloak's token endpoint."""

from litestar import Router

from app.web.sign_in import browser, form, links, openid, token_endpoint

router = Router(
    "/",
    route_handlers=[*browser.handlers, *form.handlers, *links.handlers, *openid.handlers, *token_endpoint.handlers],
    tags=["Signing in"],
)
