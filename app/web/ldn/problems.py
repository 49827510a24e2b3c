"""Refusals as problem details, whose type is the URL of the constraint that was broken."""

from http import HTTPStatus
from typing import Any

from litestar import Request, Response

from app.store.hub import Hub
from app.web.errors import Problem
from connectors.ldn.reading import Unacceptable
from connectors.rdf import JSON_LD, LDP

ACCEPTED_TYPES = (JSON_LD, "application/activity+json")

_CONSTRAINTS = {401: "authentication", 403: "origin", 409: "unique-id", 413: "size", 415: "media-type", 429: "rate"}


def constraints_url(hub: Hub) -> str:
    return hub.url("/inbox/constraints")


def inbox_headers(hub: Hub, *more_links: str) -> dict[str, str]:
    links = [f'<{constraints_url(hub)}>; rel="{LDP.constrainedBy.value}"', *more_links]
    return {"Link": ", ".join(links), "Accept-Post": ", ".join(ACCEPTED_TYPES), "X-Content-Type-Options": "nosniff"}


def container_headers(hub: Hub, *more_links: str) -> dict[str, str]:
    types = (f'<{each.value}>; rel="type"' for each in (LDP.Container, LDP.Resource))
    return inbox_headers(hub, *types, *more_links) | {"Allow": "GET, HEAD, OPTIONS, POST"}


def problem_details(request: Request[Any, Any, Any], error: Exception) -> Response[Any]:
    hub, problem = request.app.state.hub, Problem(error, request.scope)
    broken = [(name, problem.message)] if (name := _CONSTRAINTS.get(problem.status)) else []
    if isinstance(error, Unacceptable):
        broken = list(error.violations)
    violations = [{"type": f"{constraints_url(hub)}#{name}", "detail": message} for name, message in broken]
    body = {
        "type": violations[0]["type"] if violations else "about:blank",
        "title": HTTPStatus(problem.status).phrase,
        "status": problem.status,
        "detail": problem.message,
        "violations": violations,
    }
    headers = problem.headers | inbox_headers(hub)
    return Response(body, status_code=problem.status, media_type="application/problem+json", headers=headers)
