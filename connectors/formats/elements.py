"""Reading XML by local names, since real records put their elements in any namespace."""

from collections.abc import Iterator

from connectors.formats.values.html_text import element_text, is_layout
from connectors.xml import Element

XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def children(element: Element) -> Iterator[Element]:
    """Child elements, without comments and processing instructions."""
    return element.iterchildren("*")


def by_name(element: Element) -> dict[str, Element]:
    """The first child of each name."""
    return {name_of(child): child for child in element.iterchildren("*", reversed=True)}


def find_all(element: Element, path: str) -> list[Element]:
    """Follow a path of direct children, such as `citation/*/title`."""
    found = [element]
    for step in path.split("/"):
        found = [child for parent in found for child in parent.iterchildren("{*}" + step)]
    return found


def text_of(element: Element | None) -> str:
    """All the text inside an element. HTML elements in it count as they would in an escaped fragment."""
    if element is None:
        return ""
    if not len(element):
        return element.text or ""
    return "".join(_parts(element))


def _parts(element: Element) -> list[str]:
    """What stands for each of an element's texts and children."""
    holder = name_of(element)
    parts = [] if is_layout(element.text or "", holder) else [element.text or ""]
    for child in element:
        if isinstance(child.tag, str):
            name, inner = name_of(child), _parts(child)
            attributes = {str(key).rpartition("}")[2]: str(value) for key, value in child.items()}
            parts.append("".join([*inner, "\n"]) if name in ("br", "p") else element_text(name, inner, attributes))
        if child.tail and not is_layout(child.tail, holder):
            parts.append(child.tail)
    return parts


def texts_at(element: Element, path: str) -> list[str]:
    return [text for each in find_all(element, path) if (text := text_of(each).strip())]


def text_at(element: Element, path: str) -> str | None:
    return next(iter(texts_at(element, path)), None)


def language_of(element: Element) -> str | None:
    """The element's own xml:lang or the one that it inherits."""
    return next(filter(None, (each.get(XML_LANG) for each in (element, *element.iterancestors()))), None)
