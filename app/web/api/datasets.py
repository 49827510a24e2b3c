"""The open search over public datasets, and their usage."""

from datetime import date
from typing import Any

from litestar import Request, Router, get, put
from litestar.params import FromPath, FromQuery, JSONBody

from app.catalog import permissions, records, urls
from app.catalog.record import Origin, Record
from app.catalog.usage import reports
from app.catalog.usage.counter import counter
from app.errors import DomainError
from app.search import facets, query
from app.search.query import Hit, Search
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub, Visitor
from connectors.dataset import Access, Agent

MAX_DESCRIPTION = 500


class SourceBody(Body):
    id: str
    iri: str
    title: str | None
    harvested: bool


class TwinBody(Body):
    iri: str
    source: SourceBody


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


class FacetValueBody(Body):
    value: str
    label: str
    count: int


class ResultsBody(Body):
    total: int
    page: int
    size: int
    results: list[ResultBody]
    facets: dict[str, list[FacetValueBody]]
    timed_out: list[str]


class UsageChoice(Body):
    public: bool


def search_in(request: Request[Any, Any, Any]) -> Search:
    given = request.query_params
    filters = {name: [value for value in given.getall(name, []) if value.strip()] for name in facets.NAMES}
    names = {"page": "page", "size": "size", "facetSize": "facet_size"}
    try:
        numbers = {name: int(given[key]) for key, name in names.items() if given.get(key)}
    except ValueError as error:
        raise DomainError("page, size and facetSize must be whole numbers.") from error
    filters = {name: values for name, values in filters.items() if values}
    return Search(given.get("q") or "", filters, given.get("sort") or "relevance", **numbers)


def _source_body(hub: Hub, catalog: Record) -> SourceBody:
    return SourceBody(catalog.id, urls.iri_of(hub, catalog), catalog.dataset.title, catalog.origin == Origin.HARVESTED)


def _result_body(hub: Hub, hit: Hit) -> ResultBody:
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
    )


def _stored(db: Reader, record_id: str) -> Record:
    return records.get(db, record_id) or permissions.require_visible(db, None, None)


@get("/", sync_to_thread=True, response_headers={"Access-Control-Allow-Origin": "*"})
def search_datasets(hub: TheHub, request: Request[Any, Any, Any]) -> ResultsBody:
    """Open to all. Takes `q`, `sort` (relevance, newest, oldest, title), `page` (from 1), `size`, `facetSize`, and any
    number of `source`, `year`, `type`, `keyword`, `discipline`, `language`, `license`, `creator`, `instrument` and
    `access`.
    """
    search = search_in(request)
    with hub.read() as db:
        found = query.run(db, search)
    counts = {name: [FacetValueBody(*each) for each in values] for name, values in found.facets.items()}
    results = [_result_body(hub, hit) for hit in found.hits]
    return ResultsBody(found.total, search.page, search.size, results, counts, found.timed_out)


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


router = Router("/api/datasets", route_handlers=[search_datasets, read_usage, choose_usage_audience], tags=["Datasets"])
