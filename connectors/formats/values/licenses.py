"""Licences by name, SPDX identifier or URL. The common ones have their keepers' URLs and other spellings here."""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from connectors.dataset import License, SchemeIdentifier
from connectors.formats.values import identifiers, spdx
from connectors.formats.values.languages import language
from connectors.formats.values.text import line, remembered, unique

_CC_ELEMENTS = {"by": "Attribution", "nc": "NonCommercial", "nd": "NoDerivatives", "sa": "ShareAlike"}
_CC_EDITIONS = {"1.0": "Generic", "2.0": "Generic", "2.5": "Generic", "3.0": "Unported", "4.0": "International"}
_CC = "https://creativecommons.org"
_ODC = "https://opendatacommons.org/licenses"
_GNU = "https://www.gnu.org/licenses"
_OSI = "https://opensource.org/licenses"

# SPDX identifier, name, URL, and other spellings in use.
_Row = tuple[str, ...]
_ROWS: list[_Row] = [
    ("CC0-1.0", "Creative Commons Zero v1.0 Universal", f"{_CC}/publicdomain/zero/1.0/", "CC0", "CC Zero",
     "CC0 Waiver", "Creative Commons Zero 1.0", "Creative Commons CC0 1.0 Universal Public Domain Dedication"),
    ("CC-PDM-1.0", "Creative Commons Public Domain Mark 1.0 Universal", f"{_CC}/publicdomain/mark/1.0/"),
    ("ODbL-1.0", "Open Data Commons Open Database License v1.0", f"{_ODC}/odbl/1-0/", "ODbL", "ODC-ODbL",
     "Open Data Commons Open Database License", f"{_ODC}/odbl/", "https://opendefinition.org/licenses/odc-odbl"),
    ("ODC-By-1.0", "Open Data Commons Attribution License v1.0", f"{_ODC}/by/1-0/", "ODC-By", f"{_ODC}/by/"),
    ("PDDL-1.0", "Open Data Commons Public Domain Dedication & License 1.0", f"{_ODC}/pddl/1-0/", "PDDL", "ODC-PDDL"),
    ("OGL-UK-3.0", "Open Government Licence v3.0",
     "https://www.nationalarchives.gov.uk/doc/open-government-licence/version/3/"),
    ("etalab-2.0", "Etalab Open License 2.0", "https://spdx.org/licenses/etalab-2.0", "Licence Ouverte 2.0"),
    ("DL-DE-BY-2.0", "Data licence Germany – attribution – version 2.0", "https://www.govdata.de/dl-de/by-2-0"),
    ("MIT", "MIT License", f"{_OSI}/MIT"),
    ("Apache-2.0", "Apache License 2.0", "https://www.apache.org/licenses/LICENSE-2.0"),
    ("BSD-2-Clause", 'BSD 2-Clause "Simplified" License', f"{_OSI}/BSD-2-Clause"),
    ("BSD-3-Clause", 'BSD 3-Clause "New" or "Revised" License', f"{_OSI}/BSD-3-Clause"),
    ("GPL-2.0-only", "GNU General Public License v2.0 only", f"{_GNU}/old-licenses/gpl-2.0.html", "GPL-2.0"),
    ("GPL-3.0-only", "GNU General Public License v3.0 only", f"{_GNU}/gpl-3.0.html", "GPL-3.0"),
    ("LGPL-3.0-only", "GNU Lesser General Public License v3.0 only", f"{_GNU}/lgpl-3.0.html", "LGPL-3.0"),
    ("AGPL-3.0-only", "GNU Affero General Public License v3.0 only", f"{_GNU}/agpl-3.0.html", "AGPL-3.0"),
    ("MPL-2.0", "Mozilla Public License 2.0", "https://www.mozilla.org/MPL/2.0/"),
    ("EUPL-1.2", "European Union Public License 1.2", f"{_OSI}/EUPL-1.2"),
]  # fmt: skip

_ADDRESS_NOISE = re.compile(r"^https?://(?:www\.)?|(?:legalcode|deed)(?:\.[a-z_-]+)?$|\.(?:html|php|txt|json)$")
_LIST_OF_LICENCES = re.compile(
    r"^(?:spdx\.org/licenses|opensource\.org/licenses?|publications\.europa\.eu/resource/authority/licence)/"
)
_WORD_NOISE = re.compile(r"\b(?:licen[cs]e|public|international|unported|generic|version|the)\b|\bv(?=[0-9])|[\W_]+")
_BRACKETS = re.compile(r"[():]")


def _creative_commons() -> Iterable[_Row]:
    for code in ("by", "by-sa", "by-nd", "by-nc", "by-nc-sa", "by-nc-nd"):
        elements = "-".join(_CC_ELEMENTS[each] for each in code.split("-"))
        for version, edition in _CC_EDITIONS.items():
            name = f"Creative Commons {elements} {version} {edition}"
            older_name = name.replace("NoDerivatives", "NoDerivs")
            short_name = name.removeprefix("Creative Commons ")
            yield f"CC-{code.upper()}-{version}", name, f"{_CC}/licenses/{code}/{version}/", older_name, short_name
        if code in ("by", "by-sa", "by-nc-sa", "by-nc-nd"):
            yield (
                f"CC-{code.upper()}-3.0-IGO",
                f"Creative Commons {elements} 3.0 IGO",
                f"{_CC}/licenses/{code}/3.0/igo/",
            )


def _key(text: str) -> str:
    return _WORD_NOISE.sub("", _bare(text).replace("+", " or later"))


def _bare(text: str) -> str:
    return _LIST_OF_LICENCES.sub("", _ADDRESS_NOISE.sub("", text.strip().lower()))


_KNOWN = {_key(spelling): row for row in [*_creative_commons(), *_ROWS] for spelling in row}
_BY_ID = {row[0]: row for row in _KNOWN.values()}


def known_license(text: str) -> License | None:
    """Return the licence that a name, SPDX identifier or URL stands for, with all three filled in."""
    row = _identified(text)
    return License(row[1], row[2], row[0]) if row else None


def completed(given: License) -> License | None:
    """Fill in what is missing of a licence on SPDX's list. What the source says stays."""
    name, uri, stated = line(given.name), identifiers.uri(given.uri), line(given.spdx)
    if name and " " not in name and (as_uri := identifiers.uri(name)) and uri in (None, as_uri):
        name, uri = None, as_uri
    lang, identifier = language(given.lang), tidy_identifier(given.identifier)
    # The name counts only where no URL could contradict it: a national port has the name of its original.
    if row := _closest(_row(uri), _identified(stated)) or (None if uri else _row(name)):
        return License(name or row[1], uri or row[2], row[0], lang, identifier)
    is_stated = name or uri or stated or (identifier and identifier.value)
    return License(name, uri, stated, lang, identifier) if is_stated else None


def tidy_identifier(given: SchemeIdentifier | None) -> SchemeIdentifier | None:
    if not given:
        return None
    parts = line(given.value), line(given.scheme), identifiers.reference(given.scheme_uri)
    return SchemeIdentifier(*parts) if any(parts) else None


def merged(licenses: Iterable[License]) -> list[License]:
    """Each licence once, those with a URL first."""
    distinct: dict[str | None, License] = {}
    for each in filter(None, map(completed, licenses)):
        distinct.setdefault(each.spdx or each.uri or each.name or label(each), each)
    return sorted(distinct.values(), key=lambda each: each.uri is None)


def paired(licenses: Iterable[License]) -> list[License]:
    """Join a bare name to the bare URL that follows it, as formats with plain rights texts spell one licence."""
    result: list[License] = []
    for each in unique((known := completed(given)) and replace(known, lang=given.lang) for given in licenses):
        if result and not result[-1].uri and each.uri and not each.name and not each.spdx:
            result[-1] = replace(result[-1], uri=each.uri)
        else:
            result.append(each)
    return result


def label(licence: License) -> str:
    """One spelling per licence, for facets and lists."""
    row = _identified(licence.spdx) or _row(licence.uri)
    code = licence.identifier.value if licence.identifier else None
    return row[1] if row else licence.name or licence.uri or licence.spdx or code or ""


def _closest(by_address: _Row | None, by_identifier: _Row | None) -> _Row | None:
    """A GNU licence has one address for "only" and "or later", so there the identifier says more."""
    if by_address and by_identifier and by_identifier[0] == by_address[0].replace("-only", "-or-later"):
        return by_identifier
    return by_address or by_identifier


@remembered
def _identified(text: str) -> _Row | None:
    """For text that is meant to name a licence, where any SPDX identifier counts."""
    return _listed(spdx.with_id(text)) or _row(text)


@remembered
def _row(text: str) -> _Row | None:
    """For any rights text. Identifiers without a version, such as UCAR or Fair, are also ordinary words and names."""
    if found := _KNOWN.get(_key(text)):
        return found
    bare = _bare(text).rstrip("/")
    is_identifier = "://" in text or any(map(str.isdigit, bare))
    listed = _listed((is_identifier and spdx.with_id(bare)) or spdx.with_name(text))
    # What follows a name, as in "CC BY 4.0 (see the terms)", explains it. A name further on may be about anything.
    return listed or _KNOWN.get(_key(_BRACKETS.split(text)[0]))


def _listed(entry: spdx.Entry | None) -> _Row | None:
    if not entry:
        return None
    return _BY_ID.get(entry.id) or (entry.id, entry.name, spdx.SCHEME_URI + entry.id)
