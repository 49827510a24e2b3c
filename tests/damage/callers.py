"""Finding the routes that read stored content, by following the names that their functions use."""

import inspect
import re
from functools import cache, partial
from types import CodeType, FunctionType, ModuleType

from app.preservation.vault import objects
from app.publishing.inspection import clearance, preferred_formats
from app.repository import verified_reads
from app.web import application, extra_storage
from app.web.webdav import dispatch

READERS = {
    *(each for each in vars(verified_reads).values() if inspect.getmodule(each) is verified_reads),
    objects.bag_chunks,
    objects.file_chunks,
}
# These read content, verified, only to pass a verdict on it.
SEND_NOTHING = {clearance._scan, preferred_formats._identify}


def routes_that_read_content(hub):
    """Each as `GET /path/{}`, like the routes of tests/access. HEAD is left out, since it sends nothing."""
    handlers = {f"{method} /api/webdav": handler for method, (handler, _) in dispatch.METHODS.items()}
    handlers |= {f"{method} /api/extra-storage/{{}}": handler for method, handler in extra_storage.METHODS.items()}
    for route in application.routed_app(hub).routes:
        for method, (handler, _) in route.route_handler_map.items():
            handlers[f"{method} {re.sub(r'{[^}]*}', '{}', route.path_format)}"] = getattr(
                handler.fn, "func", handler.fn
            )
    return {name for name, handler in handlers.items() if not name.startswith("HEAD") and _reads(handler)}


def _reads(handler):
    seen, waiting = set(SEND_NOTHING), list(_functions_in(handler))
    while waiting:
        if (function := waiting.pop()) in READERS:
            return True
        if function not in seen:
            seen.add(function)
            waiting += _used_by(function)
    return False


@cache
def _used_by(function):
    names = set(_names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    values += [vars(each).get(name) for each in values if isinstance(each, ModuleType) for name in names]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    return [found for value in values for found in _functions_in(value)]


def _names_in(code):
    yield from code.co_names
    for inner in (each for each in code.co_consts if isinstance(each, CodeType)):
        yield from _names_in(inner)


def _functions_in(value):
    """Ours only, also from within a class, a table of functions or a wrapper."""
    if isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _functions_in(each)
    elif isinstance(value, partial):
        yield from _functions_in([value.func, *value.args])
    elif isinstance(value, type) and value.__module__.startswith("app."):
        yield from (each for each in vars(value).values() if isinstance(each, FunctionType))
    elif isinstance(value, FunctionType) and value.__module__.startswith("app."):
        yield value
