"""Licences by name, SPDX identifier or URL."""

import re
from collections.abc import Iterable

from connectors.dataset import License
from connectors.formats.values import identifiers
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


def _key(text: str) -> str:
    return _WORD_NOISE.sub("", _LIST_OF_LICENCES.sub("", _ADDRESS_NOISE.sub("", text.strip().lower())))


_KNOWN = {_key(spelling): row for row in [*_creative_commons(), *_ROWS] for spelling in row}


def known_license(text: str) -> License | None:
    """The well-known licence that a name, SPDX identifier or URL stands for, with all three filled in."""
    row = _row(text)
    return License(row[1], row[2], row[0]) if row else None


def completed(given: License) -> License | None:
    """Fill in what is missing of a well-known licence. What the source says stays."""
    name, uri, spdx = line(given.name), identifiers.uri(given.uri), line(given.spdx)
    if name and " " not in name and (as_uri := identifiers.uri(name)) and uri in (None, as_uri):
        name, uri = None, as_uri
    # The name counts only where no URL could contradict it: a national port has the name of its original.
    if row := _row(uri) or _row(spdx) or (None if uri else _row(name)):
        return License(name or row[1], uri or row[2], row[0])
    return License(name, uri, spdx) if name or uri or spdx else None


def merged(licenses: Iterable[License]) -> list[License]:
    """Each licence once, those with a URL first."""
    distinct: dict[str | None, License] = {}
    for each in filter(None, map(completed, licenses)):
        distinct.setdefault(each.spdx or each.uri or each.name, each)
    return sorted(distinct.values(), key=lambda each: each.uri is None)


def paired(licenses: Iterable[License]) -> list[License]:
    """Join a bare name to the bare URL that follows it, as formats with plain rights texts spell one licence."""
    result: list[License] = []
    for each in unique(map(completed, licenses)):
        if result and not result[-1].uri and not each.name and not each.spdx:
            result[-1].uri = each.uri
        else:
            result.append(each)
    return result


def label(licence: License) -> str:
    """One spelling per licence, for facets and lists."""
    row = _row(licence.spdx) or _row(licence.uri)
    return row[1] if row else licence.name or licence.uri or licence.spdx or ""


@remembered
def _row(text: str) -> _Row | None:
    # What follows a name, as in "CC BY 4.0 (see the terms)", explains it. A name further on may be about anything.
    return _KNOWN.get(_key(text)) or _KNOWN.get(_key(_BRACKETS.split(text)[0]))
