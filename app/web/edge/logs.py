"""The process's log, as text or JSON lines on standard error. Every line passes `redacted`."""

import json
import logging
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel, SecretStr

from app.settings import Settings
from app.web.asgi import Scope
from app.web.edge.redaction import HIDDEN, redacted
from connectors import times

request_id: ContextVar[bytes] = ContextVar("request_id", default=b"")

_MAX_PATH = 2000
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), 127, 0x85)} | {0x2028: "\\u2028", 0x2029: "\\u2029"}

_access = logging.getLogger("app.access")


def configure(settings: Settings) -> None:
    """Send the process's log to standard error, in the format and at the level of the settings."""
    handler = logging.StreamHandler()
    handler.setFormatter(Lines(settings))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    logging.getLogger("app").setLevel(level)
    _access.setLevel(logging.INFO)
    logging.captureWarnings(True)


def say(settings: Settings, message: str) -> None:
    """Print what a command tells its operator. It is not redacted: the first password must be readable."""
    # In a stream of JSON lines, a plain one would trip the collector.
    if settings.log_format == "json":
        message = json.dumps({"time": _time(datetime.now(UTC)), "level": "info", "message": message})
    sys.stdout.write(message + "\n")
    sys.stdout.flush()


def access(scope: Scope, address: str, status: int, seconds: float) -> None:
    """Log one answered request. The query string is left out whole: besides tokens, it holds what people search for."""
    path = scope["raw_path"].partition(b"?")[0][:_MAX_PATH].decode("latin-1")
    for name, value in scope.get("path_params", {}).items():
        if "token" in name and value:
            path = path.replace(str(value), HIDDEN)
    method, path = scope["method"][:20], redacted(path)
    fields = {"method": method, "path": path, "status": status, "seconds": round(seconds, 6), "client": address}
    _access.info("%s %s %s %d %.1f ms", address or "-", method, path, status, seconds * 1000, extra={"fields": fields})


class Lines(logging.Formatter):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._json = settings.log_format == "json"
        self._known = list(_secrets_in(settings))

    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, Any] = {
            "time": _time(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": redacted(record.getMessage(), self._known),
            "request_id": request_id.get().decode(),
            "exception": record.exc_info and redacted(self.formatException(record.exc_info), self._known),
        }
        if self._json:
            return json.dumps({key: value for key, value in entry.items() if value} | getattr(record, "fields", {}))
        return _as_text(entry)


def _secrets_in(value: object) -> Iterator[str]:
    if isinstance(value, SecretStr):
        yield value.get_secret_value()
    elif isinstance(value, BaseModel | list):
        for part in dict(value).values() if isinstance(value, BaseModel) else value:
            yield from _secrets_in(part)


def _as_text(entry: dict[str, Any]) -> str:
    """Only a real entry starts at the margin, whatever a client has put into a message."""
    request = f" [{entry['request_id']}]" if entry["request_id"] else ""
    head = f"{entry['time']} {entry['level'].upper()} {entry['logger']}{request}: {entry['message']}"
    trace = entry["exception"].split("\n") if entry["exception"] else []
    return "\n  ".join(line.translate(_CONTROLS) for line in (head, *trace))


def _time(moment: datetime) -> str:
    return times.to_the_millisecond(moment)
