"""Which properties a PROPFIND asks for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from app.errors import DomainError
from app.web.webdav import multistatus
from app.web.webdav.multistatus import DAV, element
from app.web.webdav.properties import ON_REQUEST

# The names are repeated for every item listed.
MAX_NAMED_CHARACTERS = 8000


@dataclass(frozen=True, slots=True)
class Selection:
    # None is all of them.
    named: tuple[str, ...] | None = None
    names_only: bool = False

    def names_any(self, names: Iterable[str]) -> bool:
        return any(each in (self.named or ()) for each in names)

    def render(self, href: str, own: Mapping[str, str], kept_for_clients: Mapping[str, str]) -> str:
        """`own` holds the content of elements, `kept_for_clients` whole elements."""
        if self.names_only:
            return multistatus.response(href, {200: map(element, (*own, *kept_for_clients))})
        found, missing = [], []
        usual = (name for name in (*own, *kept_for_clients) if name not in ON_REQUEST)
        for name in usual if self.named is None else self.named:
            if name in own:
                found.append(element(name, own[name]))
            elif name in kept_for_clients:
                found.append(kept_for_clients[name])
            else:
                missing.append(element(name))
        return multistatus.response(href, {200: found, 404: missing})


def selection_in(body: bytes) -> Selection:
    if not body.strip():
        return Selection()
    root = multistatus.parse(body, "propfind")
    for child in multistatus.children(root):
        kind = multistatus.dav_name(child)
        if kind in ("allprop", "propname"):
            return Selection(names_only=kind == "propname")
        if kind == "prop":
            # Where even the frame has no namespace, a bare name means one of WebDAV's own.
            assumed = "" if str(root.tag).startswith(DAV) else DAV
            tags = (str(each.tag) for each in multistatus.children(child))
            named = tuple(dict.fromkeys(tag if tag.startswith("{") else assumed + tag for tag in tags))
            if sum(map(len, named)) > MAX_NAMED_CHARACTERS:
                raise DomainError("The propfind names too many properties. Ask for allprop instead.")
            return Selection(named)
    raise DomainError("A propfind holds one of allprop, propname and prop.")
