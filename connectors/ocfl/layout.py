"""Where an object lies in the root: the registered layout 0003, with its defaults."""

import hashlib
import json
import re
from urllib.parse import unquote

NAME = "0003-hash-and-id-n-tuple-storage-layout"
DEPTH = 3
_MAX_ENCODED_ID = 100

ROOT_DECLARATION = "0=ocfl_1.1"
ROOT_FILES = {
    f"extensions/{NAME}/config.json": json.dumps(
        {"extensionName": NAME, "digestAlgorithm": "sha256", "tupleSize": 3, "numberOfTuples": DEPTH}, indent=1
    ).encode(),
    "ocfl_layout.json": json.dumps(
        {"extension": NAME, "description": "Three folders from the SHA-256 of the id, then the percent-encoded id."},
        indent=1,
    ).encode(),
    ROOT_DECLARATION: b"ocfl_1.1\n",
}


def object_path(object_id: str) -> str:
    digest = hashlib.sha256(object_id.encode()).hexdigest()
    encoded = re.sub(r"[^A-Za-z0-9_-]", lambda found: "%" + found[0].encode().hex("%"), object_id)
    if len(encoded) > _MAX_ENCODED_ID:
        encoded = f"{encoded[:_MAX_ENCODED_ID]}-{digest}"
    return f"{digest[:3]}/{digest[3:6]}/{digest[6:9]}/{encoded}"


def id_in(path: str) -> str | None:
    """The id that a path spells out. A long id is cut short there, and only the inventory has it."""
    candidate = unquote(path.rpartition("/")[2])
    return candidate if object_path(candidate) == path else None
