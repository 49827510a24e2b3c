"""Runs inside schemathesis. Real names in most bodies let generated requests get past "not found"."""

import json
import os
import zlib

import schemathesis

KNOWN = json.loads(os.environ["KNOWN_VALUES"])

schemathesis.serializer.alias("application/offset+octet-stream", "application/octet-stream")


@schemathesis.hook
def map_body(context, body):
    if not isinstance(body, dict) or (choice := zlib.crc32(ascii(body).encode())) % 5 == 0:
        return body
    return {key: KNOWN[key][choice % len(KNOWN[key])] if key in KNOWN else value for key, value in body.items()}
