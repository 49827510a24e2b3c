"""Which addresses an outbound request may reach. Pure: no look-ups and no sockets."""

from collections.abc import Iterable
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

_NAT64 = IPv6Network("64:ff9b::/96")
_IPV4_COMPATIBLE = IPv6Network("::/96")


class AddressPolicy:
    """Public addresses are open; private, loopback and link-local ones only when listed by host name or range."""

    def __init__(self, allow: Iterable[str] = ()) -> None:
        self._hosts: set[str] = set()
        self._ranges: list[IPv4Network | IPv6Network] = []
        for entry in allow:
            try:
                self._ranges.append(ip_network(entry.strip("[]"), strict=False))
            except ValueError:
                self._hosts.add(_normal(entry))

    def permits(self, host: str, address: str) -> bool:
        """Say whether `host`, which resolved to `address`, may be connected to."""
        target = _unwrapped(ip_address(address.partition("%")[0]))
        if _normal(host) in self._hosts or any(target in allowed for allowed in self._ranges):
            return True
        site_local = isinstance(target, IPv6Address) and target.is_site_local
        return target.is_global and not (target.is_multicast or target.is_reserved or site_local)


def _normal(host: str) -> str:
    return host.lower().rstrip(".")


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """Judge an IPv6 address that only carries an IPv4 one by what it carries."""
    if isinstance(address, IPv4Address) or address.is_loopback:
        return address
    if address in _NAT64 or address in _IPV4_COMPATIBLE:
        return IPv4Address(int(address) & 0xFFFFFFFF)
    return address.ipv4_mapped or address.sixtofour or address
