"""Reading groups and verified addresses from the claims of OpenID Connect providers, which differ in both."""

from collections.abc import Iterable, Mapping
from typing import Any

VERIFIED = ("email_verified", "xms_edov")


def groups(claims: Mapping[str, Any], names: Iterable[str]) -> dict[str, list[str]]:
    """Return the values of those named claims that are there. A dotted name leads into an object.

    Keycloak nests roles as `realm_access.roles`. A claim with one value may be text in place of a list.
    """
    found = {name: _value(claims, name) for name in names}
    listed = {name: value if isinstance(value, list) else [value] for name, value in found.items() if value is not None}
    return {name: [each for each in values if isinstance(each, str)] for name, values in listed.items()}


def spellings(group: str) -> set[str]:
    """Return the names by which a setting may refer to a group.

    Keycloak's paths start with a slash. An entitlement after AARC-G002 may end in `#` and whoever issued it.
    """
    return {group, group.removeprefix("/"), group.partition("#")[0] if group.startswith("urn:") else group}


def verified_email(claims: Mapping[str, Any]) -> str | None:
    """Return the address if the provider has verified it. Entra ID says that of its domain, as `xms_edov`."""
    is_verified = any(str(claims.get(name)).lower() in ("true", "1") for name in VERIFIED)
    return claims["email"] if is_verified and isinstance(claims.get("email"), str) else None


def has_group_overage(claims: Mapping[str, Any]) -> bool:
    """Say whether the groups were left out for being too many, as Entra ID does above 200."""
    elsewhere = claims.get("_claim_names")
    return bool(claims.get("hasgroups")) or (isinstance(elsewhere, dict) and "groups" in elsewhere)


def _value(holder: Any, name: str) -> Any:
    if not isinstance(holder, Mapping):
        return None
    if name in holder:
        return holder[name]
    # A key may have dots of its own, as a client id or a URL does.
    inner = (_value(value, name[len(key) + 1 :]) for key, value in holder.items() if name.startswith(f"{key}."))
    return next((each for each in inner if each is not None), None)
