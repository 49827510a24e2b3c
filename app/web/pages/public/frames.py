"""The frame and the headers of a dataset's pages. Those of a preview link lead nowhere else, and are kept nowhere."""

from typing import Any

from litestar import Response

from app.catalog import files
from app.publishing.dataset_view import DatasetView
from app.web.pages import rendering

SECRET_URL = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Robots-Tag": "noindex, nofollow"}


def variables(view: DatasetView) -> dict[str, Any]:
    """Return what every page of a dataset needs. An institute's own hub has the name of the authors' affiliation."""
    found = {"view": view, "user": files.user_of(view.caller), "title": view.title, "iri": view.page}
    found["layout"] = "public/link_frame.html" if view.link_id else "base.html"
    return found | ({"site_name": "Anonymous preview"} if view.blinding else {})


def page(view: DatasetView, /, template: str, **context: Any) -> Response[bytes]:
    response = rendering.page(view.hub, template, **variables(view) | context)
    response.headers.update(SECRET_URL if view.link_id else {})
    return response
