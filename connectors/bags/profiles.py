"""The kinds of bag. Each pairs rules, kept as a BagIt Profile document, with a layout that meets them."""

import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

from connectors.bags.layouts.bagpack import BagPack
from connectors.bags.layouts.base import Layout
from connectors.bags.layouts.dans import Dans
from connectors.bags.layouts.plain import Plain
from connectors.bags.layouts.swordbagit import SwordBagIt
from connectors.bags.sources import Source
from connectors.bags.tagfiles import MANIFEST_NAME, BagInfo, Declaration
from connectors.errors import FormatError

_ROOT = Path(__file__).parents[2]
_INSTALLED = _ROOT / "app/data/profiles/bags"
_RULES = _INSTALLED if _INSTALLED.is_dir() else _ROOT / "profiles/bags"
_HOW_TO_SUPPLY = {
    "Contact-Email": "Set the option contact_email.",
    "External-Description": "Give the dataset a title or a description.",
}


@dataclass(frozen=True)
class Profile:
    name: str
    layout: Layout

    @cached_property
    def rules(self) -> dict[str, Any]:
        return dict(json.loads((_RULES / f"{self.name}.json").read_bytes()))

    def require_labels(self, present: Collection[str]) -> None:
        for label in self._required_labels():
            if label not in present:
                raise FormatError(f"A {self.name} bag needs {label}. {_HOW_TO_SUPPLY.get(label, '')}".strip())

    def violations(self, source: Source, declaration: Declaration, info: BagInfo) -> Iterator[str]:
        rules, files = self.rules, source.sizes
        if declaration.version not in rules["Accept-BagIt-Version"]:
            yield f"A {self.name} bag must be BagIt {' or '.join(rules['Accept-BagIt-Version'])}."
        required = [
            *(f"manifest-{each}.txt" for each in rules.get("Manifests-Required", ())),
            *(f"tagmanifest-{each}.txt" for each in rules.get("Tag-Manifests-Required", ())),
            *rules.get("Tag-Files-Required", ()),
        ]
        yield from (f"A {self.name} bag needs {path}." for path in required if path not in files)
        missing = (label for label in self._required_labels() if not info.get(label))
        yield from (f"A {self.name} bag needs {label} in bag-info.txt." for label in missing)
        if "fetch.txt" in files and not rules.get("Allow-Fetch.txt", True):
            yield f"A {self.name} bag may not have a fetch.txt."
        for path in filter(_is_custom_tag_file, files):
            if not any(fnmatchcase(path, pattern) for pattern in rules.get("Tag-Files-Allowed", ["*"])):
                yield f"A {self.name} bag may not have the tag file {path}."
        yield from self.layout.violations(source)

    def _required_labels(self) -> list[str]:
        return [label for label, rule in self.rules.get("Bag-Info", {}).items() if rule.get("required")]


PROFILES = {
    profile.name: profile
    for profile in (
        Profile("bagit", Plain()),
        Profile("bagpack", BagPack()),
        Profile("dans", Dans()),
        Profile("swordbagit", SwordBagIt()),
    )
}


def profile_named(name: str) -> Profile:
    if name not in PROFILES:
        raise FormatError(f"There is no bag profile {name!r}. Choose one of: {', '.join(PROFILES)}.")
    return PROFILES[name]


def check_options(profile: str, options: Mapping[str, str]) -> None:
    """Refuse values that the profile cannot use. Other keys pass, since an archive's options serve SWORD too."""
    profile_named(profile).layout.check_options(options)


def _is_custom_tag_file(path: str) -> bool:
    standard = path in ("bagit.txt", "bag-info.txt", "fetch.txt") or MANIFEST_NAME.fullmatch(path)
    return not path.startswith("data/") and not standard
