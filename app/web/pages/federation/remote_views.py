"""A metadata source, in the terms of the views page. It asks only what Fairspace can answer too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlencode

import msgspec

from app.errors import TooLarge, Unavailable
from app.exchange.federation import sources
from app.exchange.federation.credentials import Caller
from app.metadata.views import export, pages
from app.metadata.views.cells import Row, Value
from app.metadata.views.definitions import TERMS, ColumnType, Heading
from app.metadata.views.facets import Facet, FacetValue
from app.settings.federation import MetadataSource
from app.store.hub import Hub
from app.web.pages.views.address import Asked
from app.web.pages.views.sources import Tab
from connectors.errors import RemoteError

T = TypeVar("T")

MAX_EXPORTED_ROWS = 100_000
_ROWS_PER_REQUEST = 1000


class _Column(msgspec.Struct, rename="camel"):
    name: str
    title: str
    type: ColumnType
    display_index: int | None = None


class _View(msgspec.Struct, rename="camel"):
    name: str
    title: str
    columns: list[_Column]
    max_display_count: int | None = None


class _Cell(msgspec.Struct):
    label: str | None = None
    value: str | int | float | bool | None = None


class _Facet(msgspec.Struct):
    name: str
    title: str
    type: ColumnType
    values: list[_Cell] | None = None
    min: int | float | str | None = None
    max: int | float | str | None = None


class _Page(msgspec.Struct, rename="camel"):
    rows: list[dict[str, list[_Cell]]]
    has_next: bool = False
    timeout: bool = False


@dataclass(frozen=True)
class RemoteViews:
    hub: Hub
    caller: Caller
    source: MetadataSource

    @property
    def title(self) -> str:
        return self.source.label

    @property
    def route(self) -> str:
        return f"/metadata-sources/{self.source.name}"

    def views(self) -> list[Tab]:
        def heading(column: _Column) -> Heading:
            return Heading(column.name, column.title, column.type, column.display_index or 0)

        found = self._read(self._ask("views").get("views"), list[_View])
        return [Tab(each.name, each.title, [*map(heading, each.columns)], each.max_display_count) for each in found]

    def page(self, asked: Asked) -> pages.Page:
        return self._page(asked, asked.page, asked.size)

    def count(self, asked: Asked) -> int | None:
        answer = self._ask("views/count", _question(asked))
        return None if answer.get("timeout") else self._read(answer.get("count"), int)

    def facets(self, asked: Asked) -> list[Facet]:
        """Without counts: a source gives those only over all rows, whatever the filters."""
        reach = {each.field for tab in self.views() if tab.name == asked.view for each in tab.columns}
        found = self._read(self._ask("views/facets").get("facets"), list[_Facet])
        return [_uncounted(each) for each in found if each.name in reach]

    def export(self, asked: Asked, fields: Sequence[str], delimiter: str) -> Iterator[bytes]:
        """Fetched whole before any of it goes out, so that a failure cannot pass for the end of the table."""
        offered = {each.field: each for tab in self.views() if tab.name == asked.view for each in tab.columns}
        columns = [offered[each] for each in fields if each in offered]
        lines = [export.heading_line(columns, delimiter)]
        for number in range(1, MAX_EXPORTED_ROWS // _ROWS_PER_REQUEST + 1):
            page = self._page(asked, number, _ROWS_PER_REQUEST)
            if page.timed_out:
                raise Unavailable(f"{self.title} took too long to find the rows. Add a filter.")
            lines.append(export.row_lines(page.rows, asked.view, columns, delimiter))
            if not page.has_next:
                return iter(lines)
        raise TooLarge(f"At most {MAX_EXPORTED_ROWS:,} rows can be exported from another server. Add a filter.")

    def locations(self, asked: Asked) -> dict[str, str]:
        return {}

    def labels(self, iris: Sequence[str]) -> dict[str, str]:
        return {}

    def link(self, iri: str, page: str = "") -> str | None:
        return f"{self.route}/entity{page}?{urlencode({'iri': iri})}"

    def _page(self, asked: Asked, number: int, size: int) -> pages.Page:
        more = {"page": number, "size": size, "includeJoinedViews": True, "sort": msgspec.to_builtins(asked.order)}
        answer = self._read(self._ask("views", _question(asked) | more), _Page)
        rows = [row for row in map(_row, answer.rows) if row.get(asked.view)]
        return pages.Page(rows, answer.has_next, answer.timeout)

    def _ask(self, path: str, body: Any = None) -> dict[str, Any]:
        return sources.fetch_json(self.hub, self.caller, self.source, path, body)

    def _read(self, answer: Any, kind: type[T]) -> T:
        try:
            return msgspec.convert(answer, kind)
        except msgspec.ValidationError as error:
            raise RemoteError(f"The answer of {self.title} cannot be read: {error}") from error


def _question(asked: Asked) -> dict[str, Any]:
    filters = msgspec.to_builtins(asked.filters)
    return {"view": asked.view, "filters": [{k: v for k, v in each.items() if v is not None} for each in filters]}


def _uncounted(facet: _Facet) -> Facet:
    values = [FacetValue(x.label or str(x.value), str(x.value), None) for x in facet.values or ()]
    return Facet(facet.name, facet.title, facet.type, values if facet.type in TERMS else None, facet.min, facet.max)


def _row(cells: dict[str, list[_Cell]]) -> Row:
    """Fairspace may write an empty cell as a pair of nulls."""
    return {
        field: [Value(each.label or str(each.value), each.value) for each in cell if each.value is not None]
        for field, cell in cells.items()
    }
