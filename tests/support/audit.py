"""Reading back what a hub has audited."""

import json


def records_in(data):
    """Today's, of the hub with that data folder."""
    file = data / "audit" / "audit.log"
    return [json.loads(line) for line in file.read_text().splitlines()] if file.exists() else []
