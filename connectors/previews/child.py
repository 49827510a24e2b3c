"""The process that reads one file from standard input, and writes its preview's blocks or a refusal as JSON."""

import json
import resource
import sys
from contextlib import suppress
from pkgutil import resolve_name

import msgspec

from connectors.errors import FormatError
from connectors.sparql.confinement import forbid_network

READERS = {
    "markdown": "markdown_parser:of_markdown",
    "pdf": "pictures:of_pdf",
    "tiff": "pictures:of_tiff",
    "notebook": "notebooks:of_notebook",
    "zip": "containers:of_zip",
    "workbook": "containers:of_workbook",
    "parquet": "containers:of_parquet",
    "geojson": "maps:of_geojson",
}
MAX_ANSWER_BYTES = 8 * 1024**2


def main(kind: str, seconds: str, memory_bytes: str) -> None:
    # The limit on processor time also ends a child whose parent has gone.
    limits = {resource.RLIMIT_CPU: int(seconds) + 1, resource.RLIMIT_DATA: int(memory_bytes), resource.RLIMIT_CORE: 0}
    for name, limit in limits.items():
        with suppress(ValueError, OSError):
            resource.setrlimit(name, (limit, limit))
    forbid_network()
    read = resolve_name(f"connectors.previews.{READERS[kind]}")
    sys.stdin.buffer.seek(0)
    try:
        answer = msgspec.to_builtins(read(sys.stdin.buffer))
    except FormatError as error:
        answer = str(error)
    except MemoryError:
        answer = "Reading it takes too much memory."
    except Exception:
        answer = "It is damaged, protected by a password, or not what its name says."
    encoded = json.dumps(answer, ensure_ascii=False).encode(errors="replace")
    sys.stdout.buffer.write(encoded if len(encoded) <= MAX_ANSWER_BYTES else b'"It is too large."')


if __name__ == "__main__":
    main(*sys.argv[1:])
