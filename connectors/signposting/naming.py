"""What to call a linked file. Links carry no path, so it is pieced together from what else is said."""

import re
from contextlib import suppress
from email.errors import HeaderParseError
from email.header import decode_header, make_header
from email.message import Message
from email.utils import collapse_rfc2231_value
from urllib.parse import unquote, urlsplit

MAX_NAME_LENGTH = 4096
# InvenioRDM and DSpace end a file's URL in one of these.
_FIXED_ENDINGS = ("content", "download")
_ENCODED_WORD = re.compile(r"=\?[\w*-]+\?[BbQq]\?[^?]*\?=")


def file_name(landing_page: str, url: str, disposition: str | None, *titles: str | None) -> str:
    """Choose the path for a downloaded file.

    A relative path that cannot leave its folder. Two files may still get the same one.

    A title is taken for the path when it ends in the file's name. So is what follows `RECORD/files/` in the URL.
    """
    path, served = _path_of(url), _served_name(disposition)
    folders, _, last = path.rpartition("/")
    if last in _FIXED_ENDINGS and served != last:
        path = folders
    own_name = served or path.rpartition("/")[2]
    below_record = path.partition(f"/{_path_of(landing_page).rpartition('/')[2]}/files/")[2]
    fitting = (each for each in (below_record, *titles) if each and _ends_in(each, own_name))
    name = next(fitting, unquote(served) if served else own_name)
    return within_folder(name)


def within_folder(name: str) -> str:
    """Drop what would lead a path out of its folder."""
    parts = [part for part in name[:MAX_NAME_LENGTH].replace("\0", "").split("/") if part not in ("", ".", "..")]
    return "/".join(parts).encode(errors="replace").decode() or "file"


def _served_name(disposition: str | None) -> str | None:
    message = Message()
    message["Content-Disposition"] = " ".join((disposition or "").splitlines())
    names = [value for key, value in message.get_params([], "Content-Disposition") if key == "filename"]
    # A tuple is the `filename*` form, which wins over its ASCII stand-in.
    encoded = next((each for each in names if isinstance(each, tuple)), None)
    name = collapse_rfc2231_value(encoded) if encoded else _from_encoded_words(next(iter(names), ""))
    return re.split(r"[/\\]", name)[-1].encode(errors="replace").decode() or None


def _from_encoded_words(name: str) -> str:
    """DSpace 7 to 9 spell a name as mail headers do (RFC 2047)."""
    if _ENCODED_WORD.search(name):
        with suppress(ValueError, LookupError, HeaderParseError):
            return str(make_header(decode_header(name)))
    return name


def _path_of(url: str) -> str:
    return unquote(urlsplit(url).path, errors="replace").rstrip("/")


def _ends_in(path: str, name: str) -> bool:
    """Some servers percent-encode the name that they give."""
    return re.split(r"[/\\]", path)[-1] in (name, unquote(name))
