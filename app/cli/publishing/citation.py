"""The citation fields, from the command line's spellings."""

import re
from collections.abc import Sequence
from typing import Any

import click

from connectors.formats.values import identifiers, licenses

_WITH_ORCID = re.compile(r"(.*?)\s*<([^<>]*)>")


def fields(title: str, creators: Sequence[str], license_: str) -> dict[str, Any]:
    if not title.strip():
        raise click.BadParameter("It must not be empty.", param_hint="--title")
    return {
        "title": title.strip(),
        "creators": [_creator(each.strip()) for each in creators],
        "license": _license(license_),
    }


def _creator(text: str) -> dict[str, str]:
    match = _WITH_ORCID.fullmatch(text)
    creator = {"name": match[1] if match else text}
    if not creator["name"]:
        raise click.BadParameter("Each creator needs a name.", param_hint="--creator")
    if match:
        if not (orcid := identifiers.orcid(match[2])):
            raise click.BadParameter(f"{match[2]} is not an ORCID iD; check its digits.", param_hint="--creator")
        creator["orcid"] = orcid
    return creator


def _license(text: str) -> str:
    if text.startswith(("http://", "https://")):
        return text
    known = licenses.known_license(text)
    if not known or not known.uri:
        raise click.BadParameter(f"{text} is no licence that I know. Give its URL.", param_hint="--license")
    return known.uri
