"""A page to write and run SPARQL queries on."""

import json
from dataclasses import dataclass, field
from typing import Annotated, Any

from litestar import Response, get, post
from litestar.params import FromQuery, QueryParameter

from app.accounts.user import User
from app.fdp import sparql as public
from app.metadata.sparql import endpoint
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering
from app.web.pages.posted import Form, Posted
from connectors.sparql import queries
from connectors.sparql.store import GRAPH_TYPES, RESULT_TYPES

_ROWS_SHOWN = 500
_CHARACTERS_SHOWN = 100_000
_RESULT_FILES = {"csv": "text/csv", "json": RESULT_TYPES[0]}
_GRAPH_FILES = {"ttl": GRAPH_TYPES[0], "jsonld": "application/ld+json"}
_PREFIXES = {
    "metadata": "PREFIX fs: <https://fairspace.nl/ontology#>\nPREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n\n",
    "public": "PREFIX dcat: <http://www.w3.org/ns/dcat#>\nPREFIX dct: <http://purl.org/dc/terms/>\n\n",
}
_EXAMPLES = {
    "Count things by class": (
        "metadata",
        "SELECT ?class (COUNT(*) AS ?number) WHERE {\n  ?thing a ?class\n}\nGROUP BY ?class\nORDER BY DESC(?number)",
    ),
    "The newest files": (
        "metadata",
        "SELECT ?file ?name ?created WHERE {\n  ?file a fs:File ; rdfs:label ?name ; fs:dateCreated ?created\n}\n"
        "ORDER BY DESC(?created)\nLIMIT 50",
    ),
    "Public datasets and their licences": (
        "public",
        "SELECT ?dataset ?title ?licence WHERE {\n  ?dataset a dcat:Dataset ; dct:title ?title .\n"
        "  OPTIONAL { ?dataset dct:license ?licence }\n}\nLIMIT 50",
    ),
}


@dataclass
class Answer:
    files: list[str]
    names: list[str] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)
    total: int = 0
    truth: bool | None = None
    turtle: str | None = None


@get("/sparql-query", sync_to_thread=True)
def show_query_page(
    hub: TheHub, user: SignedIn, text: Annotated[str, QueryParameter(name="query")] = "", over: FromQuery[str] = ""
) -> Response[bytes]:
    """A query in the address is filled in and not run, so that following a link starts no heavy work."""
    first = next(iter(_examples(user).values()))
    return _page(hub, user, Form(query=text or first["query"], over=over or first["over"]), None)


@post("/sparql-query", sync_to_thread=True, status_code=200)
def run_query(hub: TheHub, user: SignedIn, form: Posted) -> Response[bytes]:
    answer = None
    with form.blame("query"):
        query = queries.checked(form.text("query"))
        files = _GRAPH_FILES if query.gives_graph else _RESULT_FILES
        if (extension := form.text("download")) in files:
            headers = {"Content-Disposition": f'attachment; filename="results.{extension}"'}
            content = _run(hub, user, form, query, files[extension])
            return Response(content, media_type=files[extension], headers=rendering.HEADERS | headers)
        answer = _answer(_run(hub, user, form, query, (GRAPH_TYPES if query.gives_graph else RESULT_TYPES)[0]), query)
    return _page(hub, user, form, answer)


def _run(hub: Hub, user: User, form: Form, query: queries.Query, media_type: str) -> bytes:
    if form.text("over") == "public":
        return public.run(hub, query, media_type)
    return endpoint.query(hub, user, query, media_type)


def _answer(content: bytes, query: queries.Query) -> Answer:
    if query.gives_graph:
        turtle = content.decode()
        return Answer(list(_GRAPH_FILES), turtle=turtle[:_CHARACTERS_SHOWN], total=len(turtle))
    found = json.loads(content)
    rows = found.get("results", {}).get("bindings", [])
    return Answer(
        list(_RESULT_FILES), found["head"].get("vars", []), rows[:_ROWS_SHOWN], len(rows), found.get("boolean")
    )


def _examples(user: User) -> dict[str, dict[str, str]]:
    return {
        name: {"over": over, "query": _PREFIXES[over] + text}
        for name, (over, text) in _EXAMPLES.items()
        if over == "public" or user.can_query_metadata
    }


def _page(hub: Hub, user: User, form: Form, answer: Answer | None) -> Response[bytes]:
    return rendering.page(
        hub, "views/sparql.html", status=form.status, user=user, form=form, answer=answer, examples=_examples(user)
    )


HANDLERS = [show_query_page, run_query]
