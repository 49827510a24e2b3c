"""What handlers that read the raw request, or choose their format, take and give. Every pattern that fits applies."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from app.catalog.catalogs import CatalogFields
from app.fdp.index.entries import State as IndexState
from app.fdp.model.entries import Definition, Draft, SchemaVersion
from app.fdp.model.site_settings import SiteSettings
from app.instruments.description import Description
from app.publishing.access_requests.policies import Policy
from app.publishing.fields import Fields
from app.search import facets, query
from app.web.api.harvest import RunRequest
from app.web.fdp.credentials import Login
from app.web.fdp.index import PermitChange, PingBody
from app.web.fdp.members import MemberChange
from app.web.fdp.schemas import Preview, Release, VersionChange
from app.web.fdp.search import QueryParts, Words
from app.web.fdp.writing import StateChange
from connectors import rdf
from connectors.rdf import SYNTAXES
from connectors.sparql.store import GRAPH_TYPES, RESULT_TYPES

JSON = "application/json"

_ANY = ("*/*",)
_FORM = "application/x-www-form-urlencoded"
_METADATA = (rdf.TURTLE, rdf.JSON_LD, rdf.N_TRIPLES)
_TEXT = {"type": "string"}
_SPARQL = r"(/fdp(/search)?/sparql|/api/rdf/query)"
_RECORD = r"/fdp(/\{layer\}/\{record_id\})?"
_OAI_VERBS = ["Identify", "ListMetadataFormats", "ListSets", "ListIdentifiers", "ListRecords", "GetRecord"]
_OAI_ARGUMENTS = ("identifier", "metadataPrefix", "from", "until", "set", "resumptionToken")


class Amendment(NamedTuple):
    needs_credentials: bool = False
    takes: tuple[str, ...] = ()
    takes_json: type | None = None
    body_optional: bool = False
    query: Mapping[str, Any] = {}
    headers: Mapping[str, Any] = {}
    gives: tuple[str, ...] = ()
    statuses: tuple[int, ...] = ()


class PublicationChange(Fields, kw_only=True):
    catalog: str | None = None
    state: str | None = None


class NewPublication(PublicationChange, kw_only=True):
    collection: str


class CatalogChange(CatalogFields, kw_only=True):
    state: str | None = None


def _number(least: int, most: int | None = None) -> dict[str, Any]:
    return {"type": "integer", "minimum": least} | ({"maximum": most} if most else {})


_SEARCH = {
    "q": {"type": "string", "maxLength": query.MAX_TEXT},
    "sort": {"enum": list(query.SORTS)},
    "page": _number(1, query.MAX_PAGE),
    "size": _number(0, query.MAX_SIZE),
    "facetSize": _number(0, query.MAX_SIZE),
    **dict.fromkeys(("bbox", "from", "until", "facetQuery"), _TEXT),
    "versions": {"enum": ["all", "newest"]},
    "facet": {"type": "array", "items": {"enum": list(facets.NAMES)}},
    **{name: {"type": "array", "items": _TEXT} for name in facets.NAMES},
}

AMENDMENTS = {
    # The API
    r"POST /api/publications(/check)?": Amendment(takes_json=NewPublication),
    r"PATCH /api/publications/[^/]+|POST /api/publications/[^/]+/edits": Amendment(takes_json=PublicationChange),
    r"(POST|PATCH) /api/catalogs(/[^/]+)?": Amendment(takes_json=CatalogChange),
    r"PATCH /api/datasets/[^/]+/access-policy": Amendment(takes_json=Policy),
    r"(POST|PATCH) /api/instruments(/[^/]+)?": Amendment(takes_json=Description),
    r"POST /api/instruments": Amendment(takes=("application/xml",)),
    r"GET /api/datasets": Amendment(query=_SEARCH),
    r"GET /api/datasets/feed\.atom": Amendment(query=_SEARCH, gives=("application/atom+xml",)),
    r"GET /api/datasets/export\.csv": Amendment(query=_SEARCH, gives=("text/csv",)),
    r"POST /api/harvest/sources/[^/]+/runs": Amendment(takes_json=RunRequest, body_optional=True),
    r"GET /api/(metadata|vocabulary)": Amendment(gives=_METADATA),
    r"(PUT|PATCH) /api/metadata": Amendment(takes=_METADATA, statuses=(200, 204)),
    r"DELETE /api/metadata": Amendment(takes=_METADATA, body_optional=True, statuses=(200, 204)),
    r"GET /api/metadata/template": Amendment(gives=("text/csv",)),
    r"POST /api/views/export": Amendment(gives=("text/csv",)),
    r"GET /api/status|PATCH /api/workspaces/users": Amendment(gives=("text/plain",)),
    r"GET /api/metrics|POST /api/preservation/.+/credential": Amendment(needs_credentials=True),
    r"(?!OPTIONS)\w+ /api/uploads.*": Amendment(headers={"Tus-Resumable": {"enum": ["1.0.0"]}}),
    r"POST /api/uploads": Amendment(headers={"Upload-Length": _number(0), "Upload-Metadata": _TEXT}),
    r"(POST|PATCH) /api/uploads/.+": Amendment(
        takes=("application/offset+octet-stream",), headers={"Upload-Offset": _number(0), "Upload-Checksum": _TEXT}
    ),
    # SPARQL
    rf"\w+ {_SPARQL}": Amendment(gives=(*RESULT_TYPES, *GRAPH_TYPES, *SYNTAXES, JSON, "application/xml")),
    rf"GET {_SPARQL}": Amendment(query={"query": _TEXT}),
    rf"POST {_SPARQL}": Amendment(takes=("application/sparql-query", _FORM)),
    # The FAIR Data Point
    rf"GET {_RECORD}": Amendment(gives=(*SYNTAXES, "text/html", *_ANY), query={"format": _TEXT}, statuses=(200, 304)),
    r"GET /fdp.*/(spec|expanded|profile/.+|page/.+)": Amendment(gives=SYNTAXES),
    r"GET /fdp.*/fragments": Amendment(
        gives=("application/trig", "application/n-quads", *_METADATA),
        query=dict.fromkeys(("subject", "predicate", "object"), _TEXT),
    ),
    rf"PUT {_RECORD}|POST /fdp/\{{layer\}}": Amendment(takes=SYNTAXES, gives=SYNTAXES),
    r"(PUT|DELETE) /fdp.*|POST /fdp/\{layer\}|\w+ /fdp/(api-keys|.*/members)": Amendment(needs_credentials=True),
    r"PUT /fdp.*/meta/state": Amendment(takes_json=StateChange),
    r"PUT /fdp.*/members/.+": Amendment(takes_json=MemberChange),
    r"POST /fdp/search": Amendment(takes_json=Words),
    r"POST /fdp/search/query": Amendment(takes_json=QueryParts),
    r"POST /fdp/(metadata-schemas.*|resource-definitions|vocabularies|index/.+)": Amendment(needs_credentials=True),
    r"GET /fdp/(settings|metadata-schemas/(import|updates|.+/draft.*))": Amendment(needs_credentials=True),
    r"GET /fdp/metadata-schemas/\{schema_id\}": Amendment(gives=(JSON, *SYNTAXES)),
    r"POST /fdp/metadata-schemas|PUT /fdp/metadata-schemas/.+/draft": Amendment(takes_json=Draft),
    r"POST /fdp/metadata-schemas/.+/versions": Amendment(takes_json=Release),
    r"PUT /fdp/metadata-schemas/.+/versions/.+": Amendment(takes_json=VersionChange),
    r"POST /fdp/metadata-schemas/import": Amendment(takes_json=list[SchemaVersion]),
    r"POST /fdp/metadata-schemas/preview": Amendment(takes_json=Preview, gives=SYNTAXES),
    r"(POST|PUT) /fdp/resource-definitions.*": Amendment(takes_json=Definition),
    r"PUT /fdp/settings": Amendment(takes_json=SiteSettings),
    r"POST /fdp/vocabularies": Amendment(takes=SYNTAXES, query={"property": {"type": "array", "items": _TEXT}}),
    r"POST /fdp(/index/admin/trigger)?": Amendment(takes_json=PingBody),
    r"GET /fdp/index/entries": Amendment(query={"state": {"enum": [each.value for each in IndexState]}}),
    r"PUT /fdp/index/entries/.+": Amendment(takes_json=PermitChange),
    r"POST /fdp/tokens": Amendment(takes_json=Login),
    # Files
    r"(GET|HEAD) /(share/.+|(datasets|vault)/[^/]+/files/.+)": Amendment(gives=_ANY, statuses=(200, 206, 304)),
    r"GET /.+\.zip": Amendment(gives=("application/zip",)),
    r"GET /datasets/.+/linkset": Amendment(gives=("application/linkset",)),
    r"GET /datasets/.+/linkset\.json": Amendment(gives=("application/linkset+json",)),
    r"GET /api/(icons|iconsvg|instruments/[^/]+/export)/.+": Amendment(gives=_ANY),
    r"GET /datasets/.+/(export/.+|original)": Amendment(gives=_ANY),
    r"GET /datasets/.+/plain-csv/.+": Amendment(gives=("text/csv",)),
    r"GET /datasets/.+/files\.json": Amendment(gives=(JSON,)),
    r"GET /datasets/.+/citation": Amendment(gives=("text/plain",)),
    r"GET /datasets/.+/contents\.ttl": Amendment(gives=(rdf.TURTLE,)),
    r"GET /vault/[^/]+": Amendment(gives=(JSON, "text/html")),
    # Other protocols
    r"\w+ /oai": Amendment(gives=("text/xml",)),
    r"(GET|HEAD) /oai": Amendment(query={"verb": {"enum": _OAI_VERBS}, **dict.fromkeys(_OAI_ARGUMENTS, _TEXT)}),
    r"POST /oai": Amendment(takes=(_FORM,), body_optional=True),
    r"GET /inbox.*": Amendment(gives=(rdf.JSON_LD, rdf.TURTLE)),
    r"\w+ /inbox/\{notification_id\}": Amendment(needs_credentials=True),
    r"POST /inbox": Amendment(takes=(rdf.JSON_LD,)),
    r"\w+ /sword[23]/.+": Amendment(needs_credentials=True, gives=_ANY),
    r"(POST|PUT) /sword[23]/.+": Amendment(takes=_ANY, body_optional=True, statuses=(200, 201, 204)),
    r"DELETE /sword[23]/.+": Amendment(statuses=(204,)),
    r"GET /.well-known/swordv3": Amendment(statuses=(307,)),
    # Signing in
    r"POST .*/openid-connect/token": Amendment(takes=(_FORM,)),
    r"\w+ /(logout|login/oidc.*)": Amendment(statuses=(302, 303)),
}
