"""Access levels in the vocabularies that name them, and telling them from licences."""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from connectors.dataset import Access, Dataset, License
from connectors.formats.values import licenses
from connectors.formats.values.text import remembered

_EU = "http://publications.europa.eu/resource/authority/access-right/"
_COAR = "http://purl.org/coar/access_right/"

EU_REPO_URIS = {level: f"info:eu-repo/semantics/{level}Access" for level in Access}
EU_URIS = {
    Access.OPEN: _EU + "PUBLIC",
    Access.EMBARGOED: _EU + "RESTRICTED",
    Access.RESTRICTED: _EU + "RESTRICTED",
    Access.CLOSED: _EU + "NON_PUBLIC",
}
COAR_URIS = {
    Access.OPEN: _COAR + "c_abf2",
    Access.EMBARGOED: _COAR + "c_f1cf",
    Access.RESTRICTED: _COAR + "c_16ec",
    Access.CLOSED: _COAR + "c_14cb",
}

_NOISE = re.compile(r"^https?|\s")
_LEVELS = {
    _NOISE.sub("", spelling.lower()): level
    for spellings in (EU_REPO_URIS, EU_URIS, COAR_URIS, {level: f"{level} access" for level in Access})
    for level, spelling in spellings.items()
}
_MOST_OPEN_FIRST = [Access.OPEN, Access.RESTRICTED, Access.EMBARGOED, Access.CLOSED]


@remembered
def access_level(text: str) -> Access | None:
    return _LEVELS.get(_NOISE.sub("", text.strip().lower()))


def access_label(level: Access) -> str:
    return f"{level.capitalize()} Access"


def add_rights(dataset: Dataset, statements: Iterable[License]) -> None:
    """Sort rights statements into licences and the access level. Of several levels the least open holds."""
    terms = []
    for each in statements:
        if level := access_level(each.uri) or access_level(each.name):
            dataset.access = max(level, dataset.access or level, key=_MOST_OPEN_FIRST.index)
        if not level or (each.uri and not access_level(each.uri)):
            terms.append(replace(each, name=None) if level else each)
    dataset.licenses += licenses.paired(terms)


def as_texts(dataset: Dataset) -> list[str]:
    """Licences and access level for formats that only have plain rights texts."""
    texts = [text for each in dataset.licenses for text in (each.name or each.spdx, each.uri) if text]
    return [*texts, EU_REPO_URIS[dataset.access]] if dataset.access else texts
