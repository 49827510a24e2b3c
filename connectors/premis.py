"""Writing PREMIS 3: a package and its files, what happened to them, by which agents, and under which rights."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from uuid import NAMESPACE_URL, uuid5

import msgspec

from connectors import __version__, times
from connectors.dataset import Dataset
from connectors.pronom import Format
from connectors.xml import escape

MEDIA_TYPE = "application/xml"
NAMESPACE = "http://www.loc.gov/premis/v3"
_VOCABULARIES = "http://id.loc.gov/vocabulary/preservation"
# The terms of the Library of Congress that are used here, with their codes.
_TERMS = {
    "eventType": {
        "capture": "cap",
        "deletion": "del",
        "filename change": "fil",
        "fixity check": "fix",
        "format identification": "for",
        "information package creation": "ipc",
        "ingestion": "ing",
        "message digest calculation": "mes",
        "metadata modification": "mem",
        "recovery": "rec",
        "validation": "val",
        "virus check": "vir",
    },
    "eventOutcome": {"success": "suc", "warning": "war", "fail": "fai"},
    "agentType": {"organization": "org", "software": "sof"},
}
_ALGORITHMS = {"sha256": "SHA-256", "sha512": "SHA-512"}
_FILES_IN_A_CHUNK = 200


class Event(msgspec.Struct, frozen=True, omit_defaults=True):
    """It is stored as JSON, so fields may be added but never renamed."""

    type: str
    at: datetime
    detail: str
    outcome: str = "success"
    tool: str = f"Fairhaven {__version__}"
    paths: tuple[str, ...] = ()  # the files that it is about; none means the package as a whole


class File(NamedTuple):
    path: str
    size: int
    digests: Mapping[str, str]
    format: Format | None = None
    original_name: str | None = None


class Package(NamedTuple):
    identifier: str  # a URI
    dataset: Dataset
    restricted: bool | None = None
    organisation: str | None = None  # that answers for the events


def write(package: Package, files: Iterable[File], events: Sequence[Event]) -> Iterator[bytes]:
    """Write the document a piece at a time, since that of 50,000 files has 40 MB."""
    about = _identifier("linkingObject", "URI", package.identifier)
    pieces = [
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<premis xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0" '
        f'xsi:schemaLocation="{NAMESPACE} https://www.loc.gov/standards/premis/v3/premis-v3-0.xsd">\n'
        f'<object xsi:type="representation">{_identifier("object", "URI", package.identifier)}'
        f"{_element('originalName', package.dataset.title)}</object>\n"
    ]
    for file in files:
        pieces.append(_file(file))
        if len(pieces) >= _FILES_IN_A_CHUNK:
            yield "".join(pieces).encode()
            pieces = []
    yield "".join(pieces).encode()
    yield from (_event(package, each, about).encode() for each in events)
    agents = [(name, "software") for name in dict.fromkeys(each.tool for each in events)]
    agents += [(package.organisation, "organization")] if package.organisation else []
    yield "".join([*(_agent(*each) for each in agents), *_rights(package, about), "</premis>\n"]).encode()


def identification(formats: Iterable[Format | None], at: datetime) -> list[Event]:
    """Make the event of identifying these formats, if any was looked for."""
    found = [each for each in formats if each]
    if not found:
        return []
    unknown, mismatched = sum(not each.puid for each in found), sum(each.mismatched for each in found)
    detail = f"Files: {len(found)}. Not identified: {unknown}. Not matching their extension: {mismatched}."
    return [
        Event("format identification", at, detail, "warning" if unknown or mismatched else "success", found[0].tool)
    ]


def _file(file: File) -> str:
    fixity = "".join(
        f"<fixity><messageDigestAlgorithm>{_ALGORITHMS[name]}</messageDigestAlgorithm>"
        f"<messageDigest>{digest}</messageDigest></fixity>"
        for name, digest in sorted(file.digests.items())
        if name in _ALGORITHMS
    )
    return (
        f'<object xsi:type="file">{_identifier("object", "local", file.path)}'
        f"<objectCharacteristics>{fixity}<size>{file.size}</size>{_format(file.format)}</objectCharacteristics>"
        f"{_element('originalName', file.original_name)}</object>\n"
    )


@lru_cache(1024)
def _format(found: Format | None) -> str:
    name = _element("formatName", (found and found.name) or "unknown")
    if not found:
        return f"<format><formatDesignation>{name}</formatDesignation></format>"
    key = f"<formatRegistryName>PRONOM</formatRegistryName>{_element('formatRegistryKey', found.puid)}"
    notes = [
        found.by_extension and "Identified by its extension alone.",
        found.mismatched and "The content does not match the extension.",
    ]
    return (
        f"<format><formatDesignation>{name}{_element('formatVersion', found.version)}</formatDesignation>"
        f"{f'<formatRegistry>{key}</formatRegistry>' if found.puid else ''}"
        f"{''.join(_element('formatNote', each) for each in notes if each)}</format>"
    )


def _event(package: Package, event: Event, about: str) -> str:
    at = times.to_the_second(event.at)
    # The same in every export of the package.
    name = uuid5(
        NAMESPACE_URL, ascii((package.identifier, event.type, event.at.timestamp(), event.detail, event.paths))
    )
    agents = [
        (event.tool, "executing program"),
        *([(package.organisation, "implementer")] if package.organisation else []),
    ]
    links = "".join(
        _identifier("linkingAgent", "local", agent, _element("linkingAgentRole", role)) for agent, role in agents
    )
    objects = "".join(_identifier("linkingObject", "local", path) for path in event.paths) or about
    return (
        f"<event>{_identifier('event', 'UUID', str(name))}{_term('eventType', event.type)}"
        f"<eventDateTime>{at}</eventDateTime>"
        f"<eventDetailInformation>{_element('eventDetail', event.detail)}</eventDetailInformation>"
        f"<eventOutcomeInformation>{_term('eventOutcome', event.outcome)}</eventOutcomeInformation>"
        f"{links}{objects}</event>\n"
    )


def _agent(name: str, kind: str) -> str:
    return (
        f"<agent>{_identifier('agent', 'local', name)}{_element('agentName', name)}{_term('agentType', kind)}</agent>\n"
    )


def _rights(package: Package, about: str) -> Iterator[str]:
    """Only what the dataset and its depositor state."""
    statements = []
    for number, licence in enumerate(package.dataset.licenses, 1):
        document = _identifier("licenseDocumentation", "URI", licence.uri) if licence.uri else ""
        terms = _element("licenseTerms", licence.name or licence.spdx or licence.uri or "unnamed")
        information = f"<licenseInformation>{document}{terms}</licenseInformation>"
        statements.append((f"licence {number}", f"<rightsBasis>license</rightsBasis>{information}"))
    closed = "" if package.restricted is False else "<restriction>Not to the public</restriction>"
    basis = "<otherRightsInformation><otherRightsBasis>access as deposited</otherRightsBasis></otherRightsInformation>"
    granted = f"<rightsGranted><act>disseminate</act>{closed}</rightsGranted>"
    statements.append(("access", f"<rightsBasis>other</rightsBasis>{basis}{granted}"))
    for name, body in statements:
        identifier = _identifier("rightsStatement", "local", name)
        yield f"<rights><rightsStatement>{identifier}{body}{about}</rightsStatement></rights>\n"


def _identifier(of: str, kind: str, value: str, more: str = "") -> str:
    name = f"{of}Identifier"
    return f"<{name}><{name}Type>{kind}</{name}Type><{name}Value>{escape(value)}</{name}Value>{more}</{name}>"


def _term(vocabulary: str, term: str) -> str:
    authority = f"{_VOCABULARIES}/{vocabulary}"
    attributes = (
        f'authority="{vocabulary}" authorityURI="{authority}" valueURI="{authority}/{_TERMS[vocabulary][term]}"'
    )
    return f"<{vocabulary} {attributes}>{term}</{vocabulary}>"


def _element(name: str, text: str | None) -> str:
    return f"<{name}>{escape(text)}</{name}>" if text else ""
