"""Values of HTTP headers that clients and routes alike read or write."""

import base64


def bare_type(content_type: str | None) -> str:
    """`Text/Turtle; charset=UTF-8` is `text/turtle`."""
    return (content_type or "").partition(";")[0].strip().lower()


def basic_authorization(username: str, password: str) -> str:
    return "Basic " + base64.b64encode(f"{username}:{password}".encode(errors="replace")).decode()
