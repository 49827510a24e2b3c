"""The list of contents: a dataset's folders and what is known of each file, which a link set cannot say.

It is Turtle whose subjects are `files/PATH` and `files/FOLDER/`, relative to the document. A link set names it with the
relation `contents`.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import quote, unquote

from connectors import rdf

REL, FILE_NAME, MEDIA_TYPE = "contents", "contents.ttl", "text/turtle"
FOLDER = rdf.NamedNode("http://www.semanticdesktop.org/ontologies/2007/03/22/nfo#Folder")
_BASE = "http://dataset.invalid/"
_FILES = f"{_BASE}files/"


class Statement(NamedTuple):
    path: str  # a folder's ends in a slash
    predicate: rdf.NamedNode
    value: rdf.NamedNode | rdf.Literal


def write(statements: Iterable[Statement]) -> Iterator[bytes]:
    yield b"# The folders of a dataset, and what is recorded about them and about its files.\n"
    for path, predicate, value in statements:
        yield f"<files/{quote(path)}> {predicate} {value} .\n".encode()


def read(content: bytes) -> Iterator[Statement]:
    """Read the statements about the dataset's own files and folders. Raises `FormatError`."""
    for each in rdf.stream(content, rdf.TURTLE, base=_BASE):
        is_own = isinstance(each.subject, rdf.NamedNode) and each.subject.value.startswith(_FILES)
        if is_own and isinstance(each.object, rdf.NamedNode | rdf.Literal):
            yield Statement(unquote(str(each.subject)[1:-1].removeprefix(_FILES)), each.predicate, each.object)


def folders_in(content: bytes) -> list[str]:
    return [each.path.rstrip("/") for each in read(content) if each.value == FOLDER and each.path.rstrip("/")]
