"""The value of an ISO property: a code, a string, an anchor or a number, perhaps with translations."""

from connectors.dataset import Text
from connectors.formats.elements import children, find_all, name_of, text_of
from connectors.formats.values.languages import language
from connectors.formats.values.text import line
from connectors.xml import Element

RESOURCE = "identificationInfo/*"
CITATION = f"{RESOURCE}/citation/*"

_HREF = "{http://www.w3.org/1999/xlink}href"
_TRANSLATED = ("PT_FreeText", "PT_FreeURL")


def content(holder: Element) -> str | None:
    """Return a property's value. Where it has translations only, that is the first."""
    inner = next(children(holder), holder)
    own = "" if name_of(inner) in _TRANSLATED else text_of(inner).strip()
    return line(inner.get("codeListValue")) or own or next((text for text, _ in _translations(holder)), href(holder))


def href(holder: Element) -> str | None:
    return next(children(holder), holder).get(_HREF)


def values(element: Element, *paths: str) -> list[str]:
    return [found for path in paths for each in find_all(element, path) if (found := content(each))]


def value(element: Element, *paths: str) -> str | None:
    return next(iter(values(element, *paths)), None)


class Languages:
    """A record's own language, and the locales that its translations refer to."""

    def __init__(self, record: Element) -> None:
        self.main = value(record, "language", "defaultLocale/*/language")
        locales = (
            each for name in ("locale", "defaultLocale", "otherLocale") for each in find_all(record, f"{name}/*")
        )
        self._codes = {each.get("id"): value(each, "languageCode", "language") for each in locales}

    def texts(self, holder: Element) -> list[Text]:
        """List a property's text in each language, the main one first."""
        main = content(holder)
        translated = [Text(text, self._tag(locale)) for text, locale in _translations(holder)]
        if not main or not translated:
            return [Text(main)] if main else []
        # GeoNetwork repeats the main text among the translations.
        repeats = [each for each in translated if line(each.text) == line(main)]
        own = language(self.main)
        first = next((each for each in repeats if each.lang == own), repeats[0] if repeats else Text(main, own))
        return [first, *(each for each in translated if each not in repeats)]

    def _tag(self, locale: str) -> str | None:
        name = locale.removeprefix("#")
        return language(self._codes.get(name)) or language(name.removeprefix("locale").lstrip("-_"))


def _translations(holder: Element) -> list[tuple[str, str]]:
    found = (each for name in _TRANSLATED for each in find_all(holder, f"{name}/*/*"))
    return [(text, each.get("locale", "")) for each in found if (text := text_of(each).strip())]
