"""The ASGI application: the routes of every protocol, put together."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from litestar import Litestar, Router
from litestar.datastructures import State

from app import web
from app.store.hub import Hub
from app.web import api, lazy_routes, openapi, sub_path, thread_pools
from app.web.asgi import App
from app.web.dependencies import providers
from app.web.errors import json_error
from app.web.in_process import InProcessTransport

MAX_BODY_BYTES = 10 * 1024 * 1024


def route_modules() -> list[ModuleType]:
    """Import and list the packages in `app.web` and the modules in `app.web.api`.

    Each offers a Litestar `router`, or `intercept(hub, rest) -> App` to see requests before Litestar does, or both.
    """
    packages = [found for found in pkgutil.iter_modules(web.__path__, f"{web.__name__}.") if found.ispkg]
    return [import_module(found.name) for found in (*packages, *pkgutil.iter_modules(api.__path__, f"{api.__name__}."))]


def routed_app(hub: Hub) -> Litestar:
    """Build the Litestar application with every route prepared, for whoever wants to list them."""
    return _litestar(hub, _routers())


def _routers() -> list[Router]:
    return [module.router for module in route_modules() if hasattr(module, "router")]


def _litestar(hub: Hub, routers: Sequence[Router] = ()) -> Litestar:
    return Litestar(
        routers,
        dependencies=providers(hub),
        state=State({"hub": hub}),
        exception_handlers={Exception: json_error},
        request_max_body_size=MAX_BODY_BYTES,
        logging_config=None,
        openapi_config=openapi.config(hub),
    )


def create_app(hub: Hub) -> App:
    """Build the application, and let the hub's outbound client reach it without the network."""
    application = lazy_routes.on_demand(_litestar(hub), _routers())
    for module in route_modules():
        if hasattr(module, "intercept"):
            application = module.intercept(hub, application)
    application = thread_pools.sorting(application)
    in_process = InProcessTransport(sub_path.for_own_requests(hub, application))
    hub.outbound.answer_locally(hub.url(), hub.resources.enter_context(in_process))
    return sub_path.for_the_proxy(hub, application, _routers())
