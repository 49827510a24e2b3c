"""The open search over public datasets, and their usage."""

from dataclasses import replace
from datetime import date
from typing import Any

from litestar import Request, Response, Router, get, put
from litestar.params import FromPath, FromQuery, JSONBody
from litestar.response import Stream

from app.catalog import permissions, records, urls
from app.catalog.record import Origin, Record
from app.catalog.usage import reports
from app.catalog.usage.counter import counter
from app.errors import DomainError
from app.search import exports, facets, highlights, query
from app.search.facet_lists import Branch
from app.search.query import Hit, Search
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import search_parameters
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub, Visitor
from connectors.dataset import Access, Agent

MAX_DESCRIPTION = 500
_FOR_ANY_SITE = {"Access-Control-Allow-Origin": "*"}


class SourceBody(Body):
    id: str
    iri: str
    title: str | None
    harvested: bool


class TwinBody(Body):
    iri: str
    source: SourceBody


class HighlightBody(Body):
    field: str
    # Plain text. Each match is where it begins and ends in it, counted in characters.
    text: str
    matches: list[tuple[int, int]]


class ResultBody(Body):
    id: str
    iri: str
    title: str | None
    description: str | None
    creators: list[Agent]
    year: int | None
    type: str
    keywords: list[str]
    license: str | None
    access: Access | None
    doi: str | None
    version: str | None
    landing_page: str
    source: SourceBody
    also_in: list[TwinBody]
    superseded: bool
    highlights: list[HighlightBody]


class FacetValueBody(Body):
    value: str
    label: str
    count: int


class YearBody(Body):
    year: int
    count: int


class DisciplineBody(Body):
    name: str
    count: int
    children: list["DisciplineBody"]


class ResultsBody(Body):
    total: int
    page: int
    size: int
    results: list[ResultBody]
    facets: dict[str, list[FacetValueBody]]
    timed_out: list[str]
    years: list[YearBody]
    disciplines: list[DisciplineBody]
    # The proper name of each value of the licence facet.
    license_names: dict[str, str]
    suggestion: str | None
    warnings: list[str]


class UsageChoice(Body):
    public: bool


def _source_body(hub: Hub, catalog: Record) -> SourceBody:
    return SourceBody(catalog.id, urls.iri_of(hub, catalog), catalog.dataset.title, catalog.origin == Origin.HARVESTED)


def _result_body(hub: Hub, search: Search, hit: Hit) -> ResultBody:
    dataset, iri = hit.record.dataset, urls.iri_of(hub, hit.record)
    text, year = dataset.description, facets.issued(hit.record, dataset)[:4]
    return ResultBody(
        id=hit.record.id,
        iri=iri,
        title=dataset.title,
        description=text if not text or len(text) <= MAX_DESCRIPTION else f"{text[: MAX_DESCRIPTION - 1]}…",
        creators=dataset.creators,
        year=int(year) if year.isdecimal() else None,
        type=dataset.resource_type_general or "Dataset",
        keywords=[each.text for each in dataset.keywords],
        license=next((each.uri or each.name for each in dataset.licenses), None),
        access=dataset.access,
        doi=dataset.doi,
        version=dataset.version,
        landing_page=dataset.landing_page or iri,
        source=_source_body(hub, hit.catalog),
        also_in=[TwinBody(urls.iri_of(hub, twin), _source_body(hub, catalog)) for twin, catalog in hit.twins],
        superseded=hit.superseded,
        highlights=[HighlightBody(name, *each) for name, each in highlights.of_result(search.parsed, dataset)],
    )


def _discipline_body(branch: Branch) -> DisciplineBody:
    return DisciplineBody(branch.name, branch.datasets, list(map(_discipline_body, branch.children)))


def _stored(db: Reader, record_id: str) -> Record:
    return records.get(db, record_id) or permissions.require_visible(db, None, None)


@get("/", sync_to_thread=True, response_headers=_FOR_ANY_SITE)
def search_datasets(hub: TheHub, request: Request[Any, Any, Any]) -> ResultsBody:
    """Search the public datasets by words (`q`), facet values, place (`bbox`) and period (`from`, `until`)."""
    search, warnings = search_parameters.read(request)
    with hub.read() as db:
        found = query.run(db, search)
    return ResultsBody(
        total=found.total,
        page=search.page,
        size=search.size,
        results=[_result_body(hub, search, hit) for hit in found.hits],
        facets={name: [FacetValueBody(*each) for each in values] for name, values in found.facets.items()},
        timed_out=found.timed_out,
        years=[YearBody(*each) for each in found.years],
        disciplines=list(map(_discipline_body, found.disciplines)),
        license_names={each.value: facets.license_name(each.value) for each in found.facets.get("license", ())},
        suggestion=found.suggestion,
        warnings=warnings,
    )


@get("/feed.atom", sync_to_thread=True, response_headers=_FOR_ANY_SITE)
def follow_search(hub: TheHub, request: Request[Any, Any, Any]) -> Response[bytes]:
    """A search's results as an Atom feed, those that came here last first."""
    asked = replace(_without_warnings(request), sort="relevance")

    def page(number: int) -> str:
        return hub.url("/api/datasets/feed.atom") + search_parameters.query_string(replace(asked, page=number))

    links = {"self": page(asked.page), "first": page(1)}
    links["alternate"] = hub.url("/datasets") + search_parameters.query_string(replace(asked, page=1), for_page=True)
    with hub.read() as db:
        found = query.run(db, replace(asked, sort="added", facet_size=0))
        if found.hits and asked.page * asked.size < found.total and asked.page < query.MAX_PAGE:
            links["next"] = page(asked.page + 1)
        return Response(exports.as_feed(db, asked, found.hits, links), media_type=exports.ATOM)


@get("/export.csv", sync_to_thread=True, response_headers=_FOR_ANY_SITE)
def export_search(hub: TheHub, request: Request[Any, Any, Any]) -> Stream:
    """All results of a search as CSV."""
    lines = exports.as_csv(hub, _without_warnings(request))
    return Stream(lines, media_type="text/csv", headers={"Content-Disposition": 'attachment; filename="datasets.csv"'})


def _without_warnings(request: Request[Any, Any, Any]) -> Search:
    """A feed or a file has no place for a warning, so there it is a refusal."""
    search, warnings = search_parameters.read(request)
    if warnings:
        raise DomainError(" ".join(warnings))
    return search


@get("/{record_id:str}/usage", sync_to_thread=True)
def read_usage(
    hub: TheHub,
    visitor: Visitor,
    record_id: FromPath[str],
    since: FromQuery[date | None] = None,
    until: FromQuery[date | None] = None,
) -> reports.Usage:
    """Also takes the id of a catalog or another stored record."""
    if visitor:
        counter(hub).flush()
    with hub.read() as db:
        return reports.report(db, visitor, _stored(db, record_id), since, until)


@put("/{record_id:str}/usage", sync_to_thread=True)
def choose_usage_audience(
    hub: TheHub, user: SignedIn, record_id: FromPath[str], data: JSONBody[UsageChoice]
) -> UsageChoice:
    with hub.write(user) as tx:
        reports.set_public(tx, user, _stored(tx, record_id), data.public)
    return data


router = Router(
    "/api/datasets",
    route_handlers=[search_datasets, follow_search, export_search, read_usage, choose_usage_audience],
    tags=["Datasets"],
)
