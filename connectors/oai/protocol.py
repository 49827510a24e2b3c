"""What provider and harvester agree on."""

import re
from datetime import UTC, datetime
from urllib.parse import quote

from connectors import times
from connectors.errors import ConnectorError

NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
SECONDS = "YYYY-MM-DDThh:mm:ssZ"

BAD_ARGUMENT = "badArgument"
BAD_TOKEN = "badResumptionToken"
BAD_VERB = "badVerb"
CANNOT_DISSEMINATE = "cannotDisseminateFormat"
NO_SUCH_ID = "idDoesNotExist"
NO_RECORDS = "noRecordsMatch"

_WORD = r"[A-Za-z0-9\-_.!~*'()]+"
METADATA_PREFIX = re.compile(_WORD)
SET_SPEC = re.compile(f"{_WORD}(?::{_WORD})*")
_URI_TEXT = r"(?:[A-Za-z0-9\-_.!~*'();/?:@&=+$,\xa1-\ud7ff]++|%[0-9A-Fa-f]{2})*+"
_AUTHORITY = r"//(?:[A-Za-z0-9_.~\xa1-\ud7ff-]++|\[[0-9A-Fa-f:.]++\])(?::[0-9]{1,5})?(?=[/?#]|$)"
# What schema validators take for a URI.
URI = re.compile(rf"(?:[A-Za-z][A-Za-z0-9+.-]*+:(?:{_AUTHORITY}|(?!//))|(?![^/]*:|//)){_URI_TEXT}(?:#{_URI_TEXT})?")


class OaiError(ConnectorError):
    """One of the protocol's own errors, sent or received."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(f"{code}: {message}" if message else code)
        self.code = code
        self.message = message


def datestamp(moment: datetime) -> str:
    return times.to_the_second(moment)


def read_datestamp(text: str | None) -> datetime | None:
    """Read what sources send: a day, or a time with or without fraction and offset. None if it is neither."""
    try:
        moment = datetime.fromisoformat((text or "").strip().upper())
        return times.zoned(moment).astimezone(UTC)
    except (ValueError, OverflowError):
        return None


def valid_uri(text: str) -> str:
    """A source's identifier as it is, or percent-encoded if the schema would not allow it."""
    if URI.fullmatch(text):
        return text
    gently = quote(text, safe=":/?@&=+$,;", errors="ignore")
    return gently if URI.fullmatch(gently) else quote(text, safe="", errors="ignore")
