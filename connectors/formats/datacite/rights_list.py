"""DataCite's rights list, which holds licences, the access level and any other statement side by side."""

from collections.abc import Iterable

from connectors.dataset import Dataset, License, SchemeIdentifier
from connectors.formats.datacite.names import is_within
from connectors.formats.values import identifiers, licenses, rights, spdx
from connectors.formats.values.languages import language
from connectors.formats.values.text import line


def statement(text: str, uri: str | None, lang: str | None, stated: SchemeIdentifier) -> License:
    """Make one entry of the list from what its source states."""
    kept = licenses.tidy_identifier(stated)
    code = kept.value if kept and (kept.scheme or "").upper() == "SPDX" else None
    known = licenses.completed(License(text, uri, code)) if kept else None
    if kept and known and known.spdx and is_within(kept, identifier(known)):
        return License(text, uri, known.spdx, lang)
    return License(text, uri, code, lang, kept)


def add(dataset: Dataset, statements: list[License]) -> None:
    """Sort a rights list into licences and the access level, and keep the entries that these would not give back."""
    rights.add_rights(dataset, statements)
    given_back = [*licenses.merged(dataset.licenses), *_access(dataset)]
    dataset.other_rights = [each for each in statements if not any(_covers(one, each) for one in given_back)]


def entries(dataset: Dataset) -> list[License]:
    """List the entries to write. OpenAIRE reads the access level from its own URI only, so that is always there."""
    stated = {each.uri for each in dataset.other_rights}
    return [*dataset.licenses, *dataset.other_rights, *(each for each in _access(dataset) if each.uri not in stated)]


def identifier(entry: License) -> SchemeIdentifier:
    """Return an entry's identifier to write, which is empty if there is none."""
    return entry.identifier or (
        SchemeIdentifier(entry.spdx, "SPDX", spdx.SCHEME_URI) if entry.spdx else SchemeIdentifier()
    )


def _access(dataset: Dataset) -> Iterable[License]:
    return [License(rights.access_label(dataset.access), rights.EU_REPO_URIS[dataset.access])] if dataset.access else []


def _covers(written: License, stated: License) -> bool:
    # An address in the place of the text is still there as the entry's URI.
    return (
        line(stated.name) in (None, written.name, written.uri)
        and identifiers.uri(stated.uri) in (None, written.uri)
        and (language(stated.lang) or line(stated.lang)) in (None, written.lang)
        and is_within(identifier(stated), identifier(written))
    )
