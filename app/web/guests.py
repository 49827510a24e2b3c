"""The routes at which a guest counts as signed in. Everywhere else, also at routes added later, a guest is nobody."""

import re

_TO_READ = re.compile(
    r"/(|about|terms|privacy|account|api/users/current(/export)?|(fdp|instruments|datasets|api/datasets)(/.*)?)"
)
_TO_READ_AND_CHANGE = re.compile(r"/(datasets/[^/]+/request|(api/)?(access-requests|notices)(/.*)?)")


def may_call(method: str, path: str) -> bool:
    path = "/" + path.strip("/")
    return bool(_TO_READ_AND_CHANGE.fullmatch(path) or (method in ("GET", "HEAD") and _TO_READ.fullmatch(path)))
