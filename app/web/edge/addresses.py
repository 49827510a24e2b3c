"""Whose request it is, when proxies stand in between."""

import re
from collections.abc import Iterable
from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

_FOR = re.compile(r'(?:^|;)\s*for="?([^";]*)', re.IGNORECASE)
_WITH_PORT = re.compile(r"\[([^\]]*)\](?::\w+)?|([^:]*):\w+")
_MAX_HOPS = 20
_MAX_HOP_LENGTH = 300


class Ranges:
    def __init__(self, ranges: Iterable[str]) -> None:
        self._networks = [ip_network(each) for each in ranges]
        self.holds = lru_cache(maxsize=4096)(self._holds)

    def _holds(self, text: str) -> bool:
        address = parsed(text)
        return address is not None and any(address in network for network in self._networks)


def parsed(text: str) -> IPv4Address | IPv6Address | None:
    """A socket that listens on `::` shows IPv4 clients as IPv6 addresses; they are given as what they are."""
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def client_behind(proxies: Ranges, peer: str, forwarded: str) -> str:
    """The nearest hop that is not one of our proxies. All to the left of it is the client's own claim.

    A hop that is no address gives "", since the proxy's address could be on an allow-list.
    """
    client = peer
    for hop in reversed(forwarded.rsplit(",", _MAX_HOPS)) if forwarded else ():
        if not proxies.holds(client):
            break
        client = _address_in(hop[:_MAX_HOP_LENGTH])
    return client


@lru_cache(maxsize=4096)
def _address_in(hop: str) -> str:
    text = (named[1] if (named := _FOR.search(hop)) else hop).strip()
    if with_port := _WITH_PORT.fullmatch(text):
        text = with_port[1] or with_port[2] or ""
    return str(parsed(text) or "")
