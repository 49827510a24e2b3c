"""What these routes share: who is asking, for which dataset, and how they are refused."""

from typing import Any

from litestar import Request, Response

from app.catalog import browsing, dataset_tokens, files
from app.catalog.permissions import Withdrawn
from app.catalog.record import Layer, Record
from app.publishing.dataset_view import DatasetView
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import auth
from app.web.errors import Problem
from app.web.pages import rendering
from app.web.pages.public import frames, records
from connectors.signposting.links import Link, write_header

AnyRequest = Request[Any, Any, Any]

_FROM_ANYWHERE = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "Link, ETag, Content-Range, Content-Disposition, Repr-Digest",
}


def caller_of(hub: Hub, request: AnyRequest) -> files.Caller:
    scheme, _, token = auth.header(request.scope, b"authorization").partition(" ")
    if scheme.lower() == "bearer" and token.startswith(dataset_tokens.PREFIX):
        with hub.read() as db:
            return dataset_tokens.holder(db, token)
    return auth.identify(hub, request.scope)


def dataset_for(db: Reader, caller: files.Caller, dataset_id: str) -> Record:
    """Find a dataset by its id, for a route that a preview link does not open. The others use `dataset_view`."""
    return browsing.find(db, files.user_of(caller), Layer.DATASET, dataset_id)


def signposted(request: AnyRequest, links: list[Link], view: DatasetView | None = None) -> dict[str, str]:
    """Return the headers of the answer. A refusal from here on carries them too. A preview link points nowhere else."""
    further = frames.SECRET_URL if view and view.link_id else {"Link": write_header(links)}
    headers = request.state.signposts = _FROM_ANYWHERE | further
    return headers


def refusal(request: AnyRequest, error: Exception) -> Response[Any]:
    """Never a redirect to the sign-in page, which a program would take for the file."""
    hub, problem = request.app.state.hub, Problem(error, request.scope)
    headers = request.state.get("signposts", _FROM_ANYWHERE) | problem.headers
    if "text/html" not in request.headers.get("accept", ""):
        return Response(problem.body, status_code=problem.status, headers=headers)
    if isinstance(error, Withdrawn):
        with hub.read() as db:
            page = records.tombstone_html(db, error.record)
    else:
        page = rendering.error_html(hub, request.scope, problem)
    return Response(page, status_code=problem.status, media_type="text/html", headers=headers | rendering.HEADERS)
