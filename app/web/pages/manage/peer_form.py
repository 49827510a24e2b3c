"""A peer and its rules, to and from a form."""

import re
from collections.abc import Sequence
from typing import Any

from app.preservation import archives, peers
from app.preservation.rules import Route, Rules
from app.preservation.tables import Peer
from app.web.pages import forms, sizes
from app.web.pages.forms import Field, Group, Item
from app.web.pages.posted import Form

Archives = Sequence[tuple[str, str]]

_RESTRICTED = {"yes": True, "no": False}


def _list(name: str, label: str, hint: str = "", example: str | None = None, between: str = r"[\s,]+") -> Field:
    def items(text: str) -> list[str]:
        return [each.strip() for each in re.split(between, text) if each.strip()]

    return Field(name, label, hint=hint, example=example, parse=items, show=", ".join)


def _licences(label: str, hint: str = "") -> Field:
    """A licence can be given by a name with spaces in it."""
    return _list("licenses", label, hint, "Any", r"[\n,]")


def _size(name: str, label: str, hint: str = "", example: str = "Any size") -> Field:
    return Field(name, label, hint=hint, example=example, parse=sizes.read, show=sizes.as_text)


ADDRESSES = _list(
    "addresses",
    "Network addresses",
    "IP addresses or ranges that it may send from, between commas. Needed if it sends no token.",
    "Any",
)
_ACCESS = Field(
    "restricted",
    "Access",
    "select",
    options=[("", "Any"), ("yes", "Restricted"), ("no", "Open")],
    parse=_RESTRICTED.get,
    show=lambda restricted: "yes" if restricted else "no",
    width="wide",
)


def conditions(key: str | None) -> list[Field]:
    """List the fields on what the bot takes. `key` is None for a new peer."""
    of_new = " Empty means the host of its identifier." if key is None else ""
    hosts = "Further hosts of landing pages" if key == peers.SELF else "Hosts of landing pages"
    return [
        _list("hosts", hosts, f"Such as example.org or *.example.org, between commas.{of_new}"),
        _list("file_hosts", "Further hosts of files"),
        _list("metadata_hosts", "Further hosts of descriptions"),
        _licences("Licences", "SPDX identifiers or URLs, between commas."),
        _size("max_bytes", "Largest dataset", "Such as 50 GB.", "The hub’s limit"),
    ]


def destination(offered: Archives | None = None) -> list[Field]:
    """List the fields on where a dataset goes. The archives on offer matter only for drawing them."""
    first = Field("archive", "Archive", "select", "The copy that is announced.", required=True, options=offered or ())
    copies = Field("copies", "Further copies in", "checkboxes", options=offered or (), width="wide")
    return [first] if offered is not None and len(offered) < 2 else [first, copies]


def routes(offered: Archives | None = None) -> Group:
    parts = [_ACCESS, _size("min_bytes", "At least"), _size("max_bytes", "At most")]
    parts += [_list("hosts", "On the hosts", example="Any"), _licences("With the licences"), *destination(offered)]
    hint = "The first route whose conditions all hold sends a dataset to its own archives instead."
    return Group("route", "Routes", "route", parts, hint, separator="-", add_label="Add a route", up_label="Move up")


def blank() -> Form:
    return Form(require_token=True, archive=archives.VAULT)


def of(peer: Peer) -> Form:
    rules = Rules.from_json(peer.rules)
    item = _as_item(rules) | {"route": [*map(_as_item, rules.routes)]}
    return Form(
        forms.written([ADDRESSES, *conditions(peer.key), *destination(), routes()], item),
        name=peer.name,
        inbox=peer.inbox,
        require_token=rules.require_token,
        allow_metadata_only=rules.allow_metadata_only,
    )


def fields(form: Form, key: str | None) -> dict[str, Any]:
    """Read the form as `peers.change` takes it. `key` is None for a new peer."""
    given = _with_archives(forms.read(form, [*conditions(key), *destination(), routes()]))
    given |= {name: given[name] or [] for name in ("hosts", "file_hosts", "metadata_hosts", "licenses")}
    given["routes"] = [Route(**_with_archives(each)) for each in given.pop("route")]
    given["allow_metadata_only"] = form.checked("allow_metadata_only")
    if key is None and not given["hosts"]:
        del given["hosts"]
    return given if key == peers.SELF else given | _identity(form, is_new=key is None)


def _identity(form: Form, *, is_new: bool) -> dict[str, Any]:
    given: dict[str, Any] = {
        "name": form.text("name"),
        "inbox": form.text("inbox") if is_new else form.required("inbox"),
        "addresses": forms.read(form, [ADDRESSES])["addresses"] or [],
        "require_token": form.checked("require_token"),
    }
    if form.text("outbound_token") or form.checked("forget_token"):
        given["outbound_token"] = form.text("outbound_token")
    return given


def _as_item(rule: Rules | Route) -> Item:
    first, *copies = rule.archives or [archives.VAULT]
    return {name: getattr(rule, name) for name in rule.__struct_fields__} | {"archive": first, "copies": copies}


def _with_archives(item: Item) -> Item:
    rest = {name: value for name, value in item.items() if name not in ("archive", "copies")}
    return rest | {"archives": [item["archive"], *item.get("copies", ())]}
