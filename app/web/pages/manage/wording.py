"""Template filters of these pages."""

import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from connectors.formats.values import identifiers


def http_address(text: str | None) -> str | None:
    address = identifiers.url(text)
    return address if address and address.lower().startswith(("http://", "https://")) else None


def duration(span: timedelta) -> str:
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    if minutes:
        return f"{minutes} min {seconds} s"
    return f"{seconds} s" if seconds else "under a second"


def task_arguments(task: str) -> str:
    return ", ".join(f"{name} {value}" for name, value in json.loads(task).items())


FILTERS: dict[str, Callable[..., Any]] = {
    "http_address": http_address,
    "duration": duration,
    "task_arguments": task_arguments,
}
