import base64
import hashlib
import socket
from urllib.parse import urlsplit

from tests.support import audit
from tests.support.hubs import ok

AWKWARD_NAMES = [
    "with space.txt",
    "hash#.txt",
    "what?.txt",
    "100%.txt",
    "%41 and %2F.txt",
    "a+b.txt",
    "semi;colon.txt",
    "this&that.txt",
    "[square].txt",
    "(round), 'quoted'.txt",
    '<angle> "double" {curly}.txt',
    "caf\u00e9.txt",
    "the\u0301.txt",
    "日本語 🧬.txt",
    "._fork",
    ".DS_Store",
]
LOCK_INFO = (
    '<lockinfo xmlns="DAV:"><lockscope><exclusive/></lockscope><locktype><write/></locktype>'
    "<owner>Example Researcher</owner></lockinfo>"
)


def digest(algorithm, content):
    return base64.b64encode(hashlib.new(algorithm, content).digest()).decode()


def lock(person, url, *statuses, **headers):
    """The lock's token, in its angle brackets."""
    return ok(person.request("LOCK", url, content=LOCK_INFO, headers=headers), *statuses).headers.get("Lock-Token")


def start_request(person, method, url, headers, body):
    """Send the start of a request, and give the socket with the rest unsent."""
    target = urlsplit(url)
    credentials = base64.b64encode(f"{person.username}:{person.password}".encode()).decode()
    lines = {"Host": target.netloc, "Authorization": f"Basic {credentials}", **headers}
    head = "".join(f"{name}: {value}\r\n" for name, value in lines.items())
    connection = socket.create_connection((target.hostname, target.port), timeout=60)
    connection.sendall(f"{method} {target.path} HTTP/1.1\r\n{head}\r\n".encode() + body)
    return connection


def audit_records(hub, path):
    """Those at or below the path."""
    records = audit.records_in(hub.data)
    return [each for each in records if f"{each.get('path')}/".startswith(f"{path}/")]


def path_of(url):
    return url.partition("/api/webdav")[2]


def staged(hub):
    return list((hub.data / "blobs" / "staging").iterdir())


def is_stored(hub, content):
    return any((hub.data / "blobs").glob(f"*/{hashlib.sha256(content).hexdigest()}"))
