"""`fairhaven` with fixed limits lowered. The first argument is a JSON object of `module:NAME` and value."""

import json
import resource
import sys
from pkgutil import resolve_name

from app.cli import main
from connectors import http

if __name__ == "__main__":
    for path, value in json.loads(sys.argv.pop(1)).items():
        module, name = path.split(":")
        setattr(resolve_name(module), name, value)
    http.Outbound.request.__kwdefaults__.update(max_bytes=http.MAX_DOCUMENT_BYTES, seconds=http.DOCUMENT_SECONDS)
    # As most systems start a service.
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    main(prog_name="fairhaven")
