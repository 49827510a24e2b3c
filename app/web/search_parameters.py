"""A dataset search as a query string. The page, the API, the feed and the export all take the same."""

from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import urlencode

from litestar import Request

from app.errors import DomainError
from app.search import extents, facets
from app.search.query import Search

_TEXTS = {"q": "text", "sort": "sort", "bbox": "bbox", "from": "since", "until": "until"}
_NUMBERS = {"page": "page", "size": "size", "facetSize": "facet_size"}
_VERSIONS = {"all": False, "newest": True}
# A form without scripts cannot join two inputs into one `year`.
_YEAR_ENDS = ("yearFrom", "yearUntil")
_SINGLE = (*_TEXTS, *_NUMBERS, *_YEAR_ENDS, "versions", "facetQuery")
_KNOWN = {*_SINGLE, *facets.NAMES, "facet"}
_MAX_NAMED = 10


class Asked(NamedTuple):
    search: Search
    # A sentence on each parameter that does not do what it seems to.
    warnings: list[str]


def read(request: Request[Any, Any, Any], *, for_page: bool = False) -> Asked:
    """The search that a request asks for.

    The page shows the newest versions unless told otherwise, and leaves out a malformed filter that the API refuses.
    """
    given = {name: [each for each in values if each.strip()] for name, values in request.query_params.dict().items()}
    one = {name: values[0] for name, values in given.items() if values}
    unknown = [name for name in given if name not in _KNOWN and not name.startswith("utm_")]
    warnings = [f"There is no filter {_quoted(name)}." for name in unknown[:_MAX_NAMED]]
    warnings += [f"Only one {name} counts: the first." for name in _SINGLE if len(given.get(name, ())) > 1]

    def check(names: tuple[str, ...], test: Callable[..., object]) -> None:
        try:
            test(*(one.get(name, "").strip() for name in names))
        except DomainError as error:
            if not for_page:
                raise
            left_out = " and ".join(_quoted(f"{name}={one.pop(name)}") for name in names if name in one)
            warnings.append(f"{left_out} was left out: {error}")

    check(("bbox",), lambda text: text and extents.read_box(text))
    check(("from",), lambda text: extents.read_period(text, ""))
    check(("until",), lambda text: extents.read_period("", text))
    check(("from", "until"), extents.read_period)
    check(("versions",), _require_versions)
    filters = {name: given[name] for name in facets.NAMES if given.get(name)}
    if years := _years(filters.pop("year", []), one, warnings, for_page):
        filters["year"] = years
    search = Search(
        filters=filters,
        newest_only=_VERSIONS.get(one.get("versions", "").strip(), for_page),
        facet_names=tuple(dict.fromkeys(given.get("facet") or facets.NAMES)),
        facet_text=one.get("facetQuery", ""),
        **_plain_fields(one),
    )
    return Asked(search, warnings)


def pairs(search: Search, *, for_page: bool = False) -> list[tuple[str, str]]:
    """The parameters that ask for this search, without those that need no saying."""
    plain = Search()
    stated = {key: getattr(search, name) for key, name in (_TEXTS | _NUMBERS).items()}
    found = [(key, str(value)) for key, value in stated.items() if value != getattr(plain, (_TEXTS | _NUMBERS)[key])]
    found += [(facet, value) for facet, values in search.filters.items() for value in values]
    if search.newest_only != for_page:
        found.append(("versions", "newest" if search.newest_only else "all"))
    return found


def query_string(search: Search, *, for_page: bool = False) -> str:
    return "?" + urlencode(pairs(search, for_page=for_page))


def _plain_fields(one: dict[str, str]) -> dict[str, Any]:
    try:
        numbers = {name: int(one[key]) for key, name in _NUMBERS.items() if key in one}
    except ValueError as error:
        raise DomainError("page, size and facetSize must be whole numbers.") from error
    return numbers | {name: one[key] if key == "q" else one[key].strip() for key, name in _TEXTS.items() if key in one}


def _years(stated: list[str], one: dict[str, str], warnings: list[str], for_page: bool) -> list[str]:
    if one.keys() & _YEAR_ENDS:
        stated = [*stated, "-".join(one.get(end, "").strip() for end in _YEAR_ENDS)]
    malformed = [each for each in stated if not facets.years(facets.tidy(each))]
    for each in malformed[:_MAX_NAMED]:
        outcome = "was left out" if for_page else "matches nothing"
        warnings.append(f"{_quoted(f'year={each}')} {outcome}: give a year, or a range such as 2015-2018.")
    return [each for each in stated if not (for_page and each in malformed)]


def _require_versions(text: str) -> None:
    if text and text not in _VERSIONS:
        raise DomainError("versions must be all or newest.", field="versions")


def _quoted(text: str) -> str:
    return f"“{facets.tidy(text)[:60]}”"
