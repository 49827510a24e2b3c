"""Adding credentials, refusals and the `amendments` to the generated document."""

import copy
import re
from http import HTTPStatus
from typing import Any

import msgspec
from litestar import Litestar
from litestar.routes import HTTPRoute

from app.web import auth
from app.web.openapi.amendments import AMENDMENTS, JSON, Amendment

Json = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_CREDENTIALS: list[Json] = [{"basic": []}, {"bearer": []}, {"session": []}]
_REFUSAL = {
    "type": "object",
    "required": ["status", "message"],
    "properties": {
        "status": {"type": "integer"},
        "message": {"type": "string", "description": "What was wrong, and what to do."},
        "field": {"type": "string", "description": "The input at fault, if it is one input."},
        "details": {"description": "More for programs, such as SHACL violations."},
    },
}


def completed(app: Litestar, generated: Json) -> Json:
    """Complete Litestar's document with each route's credentials, refusals and amendments."""
    document = copy.deepcopy(generated)
    # Litestar lists them in the order in which their routers were first asked for.
    document["paths"] = dict(sorted(document["paths"].items()))
    schemas = document["components"]["schemas"]
    schemas["Refusal"] = _REFUSAL
    document["components"]["securitySchemes"] = {
        "basic": {"type": "http", "scheme": "basic", "description": "A username, with its password or a token."},
        "bearer": {"type": "http", "scheme": "bearer", "description": "A personal, access or peer token."},
        "session": {"type": "apiKey", "in": "cookie", "name": auth.cookie(app.state.hub, "").key},
    }
    personal = _for_users(app)
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            operation["security"] = _CREDENTIALS if (method, path) in personal else [{}, *_CREDENTIALS]
            operation["responses"].pop("400", None)
            for pattern, amendment in AMENDMENTS.items():
                if re.fullmatch(pattern, f"{method.upper()} {path}"):
                    _amend(operation, method, amendment, schemas)
            _add_refusals(operation["responses"], method, path)
    return document


def _for_users(app: Litestar) -> set[tuple[str, str]]:
    return {
        (method.lower(), route.path_format)
        for route in app.routes
        if isinstance(route, HTTPRoute)
        for method, (handler, _) in route.route_handler_map.items()
        if "user" in handler.parsed_fn_signature.parameters
    }


def _amend(operation: Json, method: str, amendment: Amendment, schemas: Json) -> None:
    if amendment.needs_credentials:
        operation["security"] = _CREDENTIALS
    if amendment.takes or amendment.takes_json:
        body = operation.setdefault("requestBody", {"required": not amendment.body_optional, "content": {}})
        body["content"] |= _documents(amendment.takes)
        if amendment.takes_json:
            body["content"][JSON] = {"schema": _schema_of(amendment.takes_json, schemas, partly=method == "patch")}
    for place, names in (("query", amendment.query), ("header", amendment.headers)):
        for name, schema in names.items():
            operation.setdefault("parameters", []).append({"name": name, "in": place, "schema": schema})
    success = next(iter(operation["responses"].values()))
    if amendment.gives:
        success["content"] = _documents(amendment.gives)
    if amendment.statuses:
        named = {str(status): {**success, "description": HTTPStatus(status).phrase} for status in amendment.statuses}
        operation["responses"] = named


def _add_refusals(responses: Json, method: str, path: str) -> None:
    """Describe the refusals. Outside the API, each protocol has its own form of refusal."""
    is_ours = path.startswith("/api/")
    refusal = {"content": {JSON: {"schema": {"$ref": f"{_SCHEMAS}Refusal"}}}} if is_ours else {}
    responses["4XX"] = {"description": "Refused, and nothing was changed", **refusal}
    responses["5XX"] = {"description": "A store or another service is down, or a disk or quota is full", **refusal}
    for status, response in responses.items():
        if method == "head" or status == "204" or status.startswith("3"):
            response.pop("content", None)


def _documents(media_types: tuple[str, ...]) -> Json:
    def schema(media_type: str) -> Json:
        return {} if media_type.endswith("json") or media_type == "*/*" else {"type": "string"}

    return {media_type: {"schema": schema(media_type)} for media_type in media_types}


def _schema_of(kind: type, schemas: Json, *, partly: bool) -> Json:
    """Named apart from Litestar's schemas, which describe some of the same classes as answers."""
    (schema,), found = msgspec.json.schema_components([kind], ref_template=_SCHEMAS + "Sent{name}")
    schemas |= {f"Sent{name}": each for name, each in found.items()}
    return {key: each for key, each in found[kind.__name__].items() if key != "required"} if partly else schema
