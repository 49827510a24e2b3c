"""Where the views page gets its rows: this hub, or anything else that answers in the same terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from app.accounts.user import User
from app.exchange.federation import site
from app.metadata.forms.profile import Labeller
from app.metadata.graph import Graph
from app.metadata.permissions import Permissions
from app.metadata.views import export, facets, layout, pages
from app.metadata.views.definitions import Heading, headings
from app.repository import access, paths, tree
from app.store.hub import Hub
from app.web.pages.metadata.inputs import route
from app.web.pages.views.address import Asked


class Tab(NamedTuple):
    name: str
    title: str
    columns: list[Heading]
    # Counts stop here.
    most: int | None = None

    @property
    def reach(self) -> set[str]:
        """The views by which its rows can be filtered: itself and those that it joins."""
        return {each.field.partition("_")[0] for each in self.columns}


class Source(Protocol):
    """`Asked.view` always names one of `views()`. A `DomainError` is shown on the page."""

    @property
    def title(self) -> str: ...

    @property
    def route(self) -> str:
        """Of the page. The export is posted to it, too."""

    def views(self) -> list[Tab]: ...

    def page(self, asked: Asked) -> pages.Page: ...

    def count(self, asked: Asked) -> int | None: ...

    def facets(self, asked: Asked) -> list[facets.Facet]: ...

    def export(self, asked: Asked, fields: Sequence[str], delimiter: str) -> Iterator[bytes]: ...

    def locations(self, asked: Asked) -> dict[str, str]:
        """The names of the collections that rows can be limited to, by IRI."""

    def labels(self, iris: Sequence[str]) -> dict[str, str]:
        """For the active filters. It may leave any out."""

    def link(self, iri: str, page: str = "") -> str | None:
        """The route of an entity's page, or with `/card` of its details."""


@dataclass(frozen=True)
class ThisHub:
    hub: Hub
    user: User
    route: str = "/metadata-views"

    @property
    def title(self) -> str:
        return site.own_metadata_label(self.hub)

    def views(self) -> list[Tab]:
        views = layout.of(self.hub)
        return [Tab(each.name, each.title, headings(views, each), each.max_display_count) for each in views.values()]

    def page(self, asked: Asked) -> pages.Page:
        with self.hub.read() as db:
            return pages.page(
                db, self.user, asked.view, asked.filters, asked.order, number=asked.page, size=asked.size, joined=True
            )

    def count(self, asked: Asked) -> int | None:
        with self.hub.read() as db:
            return pages.count(db, self.user, asked.view, asked.filters)

    def facets(self, asked: Asked) -> list[facets.Facet]:
        with self.hub.read() as db:
            return facets.facets(db, self.user, asked.view, asked.filters)

    def export(self, asked: Asked, fields: Sequence[str], delimiter: str) -> Iterator[bytes]:
        return export.as_csv(
            self.hub, self.user, asked.view, asked.filters, asked.order, fields=fields, delimiter=delimiter
        )

    def locations(self, asked: Asked) -> dict[str, str]:
        views = layout.of(self.hub)
        if not any(views[name].of_nodes for name in (asked.view, *(each.view for each in views[asked.view].joins))):
            return {}
        with self.hub.read() as db:
            entries = tree.get_many(db, db.execute(access.listable(self.user)).scalars().all()).values()
        return {paths.iri(self.hub, name): name for name in sorted((each.name for each in entries), key=str.casefold)}

    def labels(self, iris: Sequence[str]) -> dict[str, str]:
        with self.hub.read() as db:
            graph = Graph(db)
            labeller = Labeller(Permissions(graph, self.user))
            return {each: labeller.value(graph.names.term(each)).label for each in iris if each[:1].isalpha()}

    def link(self, iri: str, page: str = "") -> str | None:
        return route(iri, page)
