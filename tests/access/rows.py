"""What a row of the tables is, and the routes that the application really has."""

import json
import re
from dataclasses import dataclass, field
from urllib.parse import quote

from app.web import application, extra_storage
from app.web.remotes import relay
from app.web.webdav import actions, dispatch

_PLACE = re.compile(r"\{(\w+)\}")
_PARAMETER = re.compile(r"\{\w+\}|<[^>]*>")
# A new protocol below Litestar has to be added to `routes_of`, if it answers anything by itself.
KNOWN_INTERCEPTS = {"b2share", "extra_storage", "fdp", "ldn", "pages", "remotes", "webdav"}


@dataclass
class Row:
    method: str
    address: str
    who: object
    gives: tuple
    refusal: tuple
    request: dict = field(default_factory=dict)

    def __str__(self):
        action = self.request.get("data", {}).get("action")
        return f"{self.method} {self.address}" + (f" action={action}" if action else "")

    @property
    def route(self):
        path = _PARAMETER.sub("{}", self.address.partition("?")[0])
        if path.startswith("/api/webdav"):
            action = self.request.get("data", {}).get("action")
            return f"{self.method} /api/webdav" + (f" {action}" if action else "")
        return f"{self.method} {path}"

    def prepared(self, things):
        """The arguments of the request. Naming a thing makes it, if it is not there yet."""
        path, mark, query = re.sub("[<>]", "", self.address).partition("?")
        query = _PLACE.sub(lambda place: quote(str(things[place[1]]), safe=""), query)
        return {"method": self.method, "url": _filled(path, things) + mark + query, **_filled(self.request, things)}

    def is_refused(self, answer):
        to_sign_in = answer.is_redirect and "/login?" in answer.headers.get("location", "")
        return to_sign_in or answer.status_code in {401, 403, 404, *self.refusal}

    def is_served(self, answer):
        return answer.status_code in self.gives or (answer.status_code < 400 and not self.is_refused(answer))


def row(line, who, *gives, refusal=(), **request):
    """One row for each method in `line`, such as "GET,HEAD /api/catalogs/{catalog}/members/<nobody>?page=1".

    `{name}` is a thing of the scene, there and in `request`, which goes to httpx; `<text>` fills a parameter as it is.
    Those who may must get a success, or one of `gives`. All others must get 401, 403, 404 or one of `refusal`.
    """
    methods, address = line.split(" ", 1)
    return [Row(method, address, who, gives, refusal, request) for method in methods.split(",")]


def table(*rows):
    return [each for some in rows for each in some]


def routes_of(hub):
    """OPTIONS is left out: it is open everywhere, and tells nothing that is stored."""
    found = {f"{method} /api/webdav" for method in dispatch.METHODS if method != "POST"}
    found |= {f"POST /api/webdav {action}" for action in actions.ACTIONS}
    found |= {f"{method} /api/extra-storage/{{}}" for method in extra_storage.METHODS}
    found |= {f"{method} /api/storages/{{}}/webdav/{{}}" for method in relay.STORAGE_METHODS.split(", ")}
    found |= {f"{method} /api/metadata-sources/{{}}/{{}}" for method in ("GET", "POST")}
    for route in application.routed_app(hub).routes:
        found |= {f"{method} {_PARAMETER.sub('{}', route.path_format)}" for method in route.methods}
    return {each for each in found if not each.startswith("OPTIONS ")}


def intercepts():
    return {each.__name__.rpartition(".")[2] for each in application.route_modules() if hasattr(each, "intercept")}


def _filled(value, things):
    if isinstance(value, str):
        return _PLACE.sub(lambda place: str(things[place[1]]), value)
    if isinstance(value, dict):
        return {name: _filled(each, things) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_filled(each, things) for each in value)
    return value(things) if callable(value) else value


def told(answer):
    """All that an answer says, in its headers too."""
    return json.dumps(dict(answer.headers)) + answer.content.decode("latin-1")
