"""What the bot takes from a peer, and which archives get it. Pure: the facts are found elsewhere."""

from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address, ip_network
from typing import Annotated, Self

import msgspec

from connectors.dataset import License
from connectors.formats.values.licenses import known_license
from connectors.signposting.hosts import Hosts, is_on

Size = Annotated[int, msgspec.Meta(ge=0, le=2**62)]


class Route(msgspec.Struct, rename="camel", omit_defaults=True, forbid_unknown_fields=True):
    """Applies when all the conditions that it gives hold."""

    archives: list[str]
    hosts: list[str] = []
    licenses: list[str] = []
    min_bytes: Size | None = None
    max_bytes: Size | None = None
    restricted: bool | None = None


@dataclass(frozen=True)
class Facts:
    landing_page: str
    restricted: bool
    licenses: list[License]
    size: int


class Rules(msgspec.Struct, rename="camel", omit_defaults=True):
    """Stored as JSON, so fields may be added but never renamed. Archives are given by id."""

    addresses: list[str] = []
    require_token: bool = True
    hosts: list[str] = []
    file_hosts: list[str] = []
    metadata_hosts: list[str] = []
    licenses: list[str] = []
    max_bytes: int | None = None
    allow_metadata_only: bool = False
    archives: list[str] = []
    routes: list[Route] = []

    @classmethod
    def from_json(cls, text: str) -> Self:
        return msgspec.json.decode(text, type=cls)

    @property
    def allowed_hosts(self) -> Hosts:
        return Hosts(self.hosts, self.file_hosts, self.metadata_hosts)

    @property
    def needs_size(self) -> bool:
        return self.max_bytes is not None or any((x.min_bytes, x.max_bytes) != (None, None) for x in self.routes)

    @property
    def needs_description(self) -> bool:
        return (
            self.needs_size or bool(self.licenses) or any(x.licenses or x.restricted is not None for x in self.routes)
        )

    def allows_address(self, address: str) -> bool:
        if not self.addresses:
            return True
        try:
            caller = ip_address(address)
        except ValueError:
            return False
        caller = (caller.ipv4_mapped or caller) if isinstance(caller, IPv6Address) else caller
        return any(caller in ip_network(each) for each in self.addresses)

    def allows_license(self, licenses: list[License]) -> bool:
        return _has_license(licenses, self.licenses)

    def archives_for(self, facts: Facts) -> list[str]:
        return next((route.archives for route in self.routes if _applies(route, facts)), self.archives)


def _applies(route: Route, facts: Facts) -> bool:
    return (
        (not route.hosts or is_on(facts.landing_page, route.hosts))
        and _has_license(facts.licenses, route.licenses)
        and facts.size >= (route.min_bytes or 0)
        and (route.max_bytes is None or facts.size <= route.max_bytes)
        and route.restricted in (None, facts.restricted)
    )


def _has_license(given: list[License], wanted: list[str]) -> bool:
    """A name counts only where no URL could contradict it."""
    spellings = {_comparable(each.uri or each.spdx or each.name or "") for each in given}
    return not wanted or any(_comparable(each) in spellings for each in wanted)


def _comparable(text: str) -> str:
    known = known_license(text)
    return ((known and known.spdx) or text.split("://")[-1].rstrip("/")).lower()
