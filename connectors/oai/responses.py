"""A provider's XML. Pages are joined as bytes, so stored payloads are never parsed or decoded."""

from collections.abc import Iterable
from datetime import datetime

from connectors.formats import Format
from connectors.formats.markup import XSI
from connectors.oai.arguments import Request
from connectors.oai.protocol import BAD_ARGUMENT, BAD_VERB, NAMESPACE, SECONDS, OaiError, datestamp
from connectors.xml import escape

_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    f'<OAI-PMH xmlns="{NAMESPACE}" xmlns:xsi="{XSI}" xsi:schemaLocation="{NAMESPACE} {NAMESPACE}OAI-PMH.xsd">\n'
)
_IDENTIFIERS = f"{NAMESPACE}oai-identifier"


def success(base_url: str, now: datetime, request: Request, parts: Iterable[bytes]) -> bytes:
    start = f"{_start(base_url, now, request)}<{request.verb}>\n"
    return b"".join([start.encode(), *parts, f"</{request.verb}>\n</OAI-PMH>\n".encode()])


def failure(base_url: str, now: datetime, request: Request | None, error: OaiError) -> bytes:
    start = _start(base_url, now, None if error.code in (BAD_VERB, BAD_ARGUMENT) else request)
    return f'{start}<error code="{error.code}">{escape(error.message)}</error>\n</OAI-PMH>\n'.encode()


def identity(name: str, base_url: str, email: str, earliest: datetime, repository: str, sample: str) -> bytes:
    facts = _leaves(
        repositoryName=name,
        baseURL=base_url,
        protocolVersion="2.0",
        adminEmail=email,
        earliestDatestamp=datestamp(earliest),
        deletedRecord="persistent",
        granularity=SECONDS,
    )
    scheme = _leaves(scheme="oai", repositoryIdentifier=repository, delimiter=":", sampleIdentifier=sample)
    start = f'<oai-identifier xmlns="{_IDENTIFIERS}" xsi:schemaLocation="{_IDENTIFIERS} {_IDENTIFIERS}.xsd">'
    return f"{facts}<description>{start}{scheme}</oai-identifier></description>\n".encode()


def metadata_format(offered: Format) -> bytes:
    facts = _leaves(metadataPrefix=offered.name, schema=offered.schema or "", metadataNamespace=offered.namespace or "")
    return f"<metadataFormat>{facts}</metadataFormat>\n".encode()


def set_entry(spec: str, name: str) -> bytes:
    return f"<set>{_leaves(setSpec=spec, setName=name)}</set>\n".encode()


def set_specs(specs: Iterable[str]) -> str:
    return "".join([f"<setSpec>{spec}</setSpec>" for spec in specs])


def header(identifier: str, stamp: str, sets: str, *, deleted: bool) -> bytes:
    """Nothing is escaped here: `identifier` must be plain, and `sets` come from `set_specs`."""
    start = '<header status="deleted">' if deleted else "<header>"
    return f"{start}<identifier>{identifier}</identifier><datestamp>{stamp}</datestamp>{sets}</header>".encode()


def token(text: str, cursor: int, complete_size: int) -> bytes:
    return f'<resumptionToken completeListSize="{complete_size}" cursor="{cursor}">{text}</resumptionToken>\n'.encode()


def _start(base_url: str, now: datetime, request: Request | None) -> str:
    echoed = {"verb": request.verb, **request.arguments} if request else {}
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in echoed.items())
    return f"{_START}<responseDate>{datestamp(now)}</responseDate>\n<request{attributes}>{escape(base_url)}</request>\n"


def _leaves(**texts: str) -> str:
    return "".join(f"<{name}>{escape(text)}</{name}>" for name, text in texts.items())
