"""The vault's deposit protocols: SWORD 2 and SWORD 3."""

from litestar import Router

from app.web.sword import version2, version3

router = Router("/", route_handlers=[*version2.handlers, *version3.handlers], tags=["SWORD"])
