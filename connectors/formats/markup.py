"""Writing XML as strings, which is several times faster than building a tree. All text must be tidy."""

from collections.abc import Iterable
from functools import lru_cache

XSI = "http://www.w3.org/2001/XMLSchema-instance"


def leaf(name: str, text: str | None, lang: str | None = None, **attributes: str | None) -> str:
    """An element with text. None gives no element, and attributes that are None are left out."""
    if text is None:
        return ""
    start = f'{name} xml:lang="{lang}"' if lang else name
    if attributes:
        start += _attributes(attributes)
    if "&" in text or "<" in text or ">" in text:
        text = _escaped(text)
    return f"<{start}>{text}</{name}>"


def leaves(name: str, texts: Iterable[str | None]) -> list[str]:
    return [leaf(name, text) for text in texts]


def branch(name: str, children: Iterable[str], **attributes: str | None) -> str:
    """An element around others. No children give no element."""
    content = "".join(children)
    return f"<{name}{_attributes(attributes)}>{content}</{name}>" if content else ""


def root(name: str, namespace: str, schema: str, children: Iterable[str], **prefixes: str) -> str:
    """A payload's outermost element, which declares all that it uses."""
    return f"{_root_tag(name, namespace, schema, **prefixes)}{''.join(children)}</{name}>"


@lru_cache(maxsize=64)
def _root_tag(name: str, namespace: str, schema: str, **prefixes: str) -> str:
    prefix = name.rpartition(":")[0]
    declared = {f"xmlns:{prefix}" if prefix else "xmlns": namespace}
    declared |= {f"xmlns:{key}": value for key, value in {**prefixes, "xsi": XSI}.items()}
    start = "".join([f' {key}="{value}"' for key, value in declared.items()])
    return f'<{name}{start} xsi:schemaLocation="{namespace} {schema}">'


def _attributes(attributes: dict[str, str | None]) -> str:
    written = ""
    for key, value in attributes.items():
        if value:
            written += f' {key}="{_quoted(value)}"'
    return written


def _quoted(value: str) -> str:
    return _escaped(value).replace('"', "&quot;")


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
