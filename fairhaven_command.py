"""Starts the `fairhaven` command from this installation, even where a user's own `app.py` comes first on the path."""

import sys
from importlib import import_module
from pathlib import Path


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parent))
    try:
        import_module("app")
    finally:
        del sys.path[0]
    import_module("app.cli").main()
