"""A peer and its rules, to and from a form."""

from typing import Any

from app.preservation import archives, peers
from app.preservation.rules import Route, Rules
from app.preservation.tables import Peer
from app.web.pages import sizes
from app.web.pages.manage import inputs
from app.web.pages.posted import Form

_HOSTS = ("hosts", "file_hosts", "metadata_hosts")
_RESTRICTED = {"yes": True, "no": False}
# A licence can be given by a name with spaces in it.
_BETWEEN_LICENCES = r"[\n,]"


def blank() -> Form:
    return Form(require_token=True, archive=archives.VAULT)


def of(peer: Peer) -> Form:
    rules = Rules.from_json(peer.rules)
    values: dict[str, Any] = {
        "name": peer.name,
        "inbox": peer.inbox,
        "require_token": rules.require_token,
        "allow_metadata_only": rules.allow_metadata_only,
        "route": list(range(len(rules.routes))),
        **{name: ", ".join(getattr(rules, name)) for name in (*_HOSTS, "addresses")},
        **_shared_values(rules),
    }
    for key, route in enumerate(rules.routes):
        restricted = next((word for word, value in _RESTRICTED.items() if value is route.restricted), "")
        own = {
            "hosts": ", ".join(route.hosts),
            "min_bytes": sizes.as_text(route.min_bytes),
            "restricted": restricted,
        }
        values |= {f"route-{key}-{name}": value for name, value in (own | _shared_values(route)).items()}
    return Form(values)


def fields(form: Form, key: str | None) -> dict[str, Any]:
    """As `peers.change` takes them. `key` is None for a new peer."""
    given: dict[str, Any] = {
        **{name: inputs.items(form, name) for name in _HOSTS},
        **_shared_fields(form, ""),
        "allow_metadata_only": form.checked("allow_metadata_only"),
        "routes": [_route(form, f"route-{each}-") for each in form.all("route")],
    }
    if key is None and not given["hosts"]:
        del given["hosts"]
    return given if key == peers.SELF else given | _identity(form, is_new=key is None)


def _identity(form: Form, *, is_new: bool) -> dict[str, Any]:
    given: dict[str, Any] = {
        "name": form.text("name"),
        "inbox": form.text("inbox") if is_new else form.required("inbox"),
        "addresses": inputs.items(form, "addresses"),
        "require_token": form.checked("require_token"),
    }
    if form.text("outbound_token") or form.checked("forget_token"):
        given["outbound_token"] = form.text("outbound_token")
    return given


def _route(form: Form, prefix: str) -> Route:
    return Route(
        hosts=inputs.items(form, f"{prefix}hosts"),
        min_bytes=inputs.size(form, f"{prefix}min_bytes"),
        restricted=_RESTRICTED.get(form.text(f"{prefix}restricted")),
        **_shared_fields(form, prefix),
    )


def _shared_values(rule: Rules | Route) -> dict[str, Any]:
    first, *copies = rule.archives or [archives.VAULT]
    size = sizes.as_text(rule.max_bytes)
    return {"archive": first, "copies": copies, "licenses": ", ".join(rule.licenses), "max_bytes": size}


def _shared_fields(form: Form, prefix: str) -> dict[str, Any]:
    return {
        "archives": [form.required(f"{prefix}archive"), *form.all(f"{prefix}copies")],
        "licenses": inputs.items(form, f"{prefix}licenses", _BETWEEN_LICENCES),
        "max_bytes": inputs.size(form, f"{prefix}max_bytes"),
    }
