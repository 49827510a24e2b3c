"""The query parameters that the holdings' page and API share."""

from typing import Annotated

from litestar.di import NamedDependency, Provide
from litestar.params import FromQuery, QueryParameter

from app.holdings.queries import Selection
from app.repository import workspaces
from app.web.dependencies import TheHub

# How long a request helps to bring the holdings up to date, before it answers with what there is.
CATCH_UP_SECONDS = 3


def _selection(
    hub: TheHub,
    q: FromQuery[str] = "",
    workspace: FromQuery[str] = "",
    standing: Annotated[str, QueryParameter(name="state")] = "",
    access: FromQuery[str] = "",
    licence: Annotated[str, QueryParameter(name="license")] = "",
    review: FromQuery[str] = "",
    archive: FromQuery[str] = "",
    archived: Annotated[str, QueryParameter(pattern="^(?i:true|false|)$")] = "",
    sort: FromQuery[str] = "",
) -> Selection:
    """An empty value, as a form sends it, filters nothing."""
    facets = {"state": standing, "access": access, "license": licence, "review": review, "archive": archive}
    return Selection(
        q,
        workspaces.principal_id(hub, workspace.replace("\0", "")) or None,
        {name: value.replace("\0", "") for name, value in facets.items() if value},
        archived.lower() == "true" if archived else None,
        sort or Selection.sort,
    )


DEPENDENCIES = {"selection": Provide(_selection, sync_to_thread=False)}
Selected = NamedDependency[Selection]
