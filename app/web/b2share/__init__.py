"""The deposit API of B2SHARE 2."""

from litestar import Router

from app.web.b2share import buckets, communities, records
from app.web.b2share.query_tokens import intercept

__all__ = ["intercept", "router"]

router = Router("/api", route_handlers=[*communities.HANDLERS, *records.HANDLERS, *buckets.HANDLERS], tags=["B2SHARE"])
