"""Asking a running hub to archive a dataset, and reading what it stored."""

import io

from tests.support.bags import files_below, unzip_bag
from tests.support.hubs import ok, wait_for

REQUESTS = "/api/preservation/requests"


def ask(person, dataset, **fields):
    return ok(person.post(REQUESTS, json={"dataset": dataset.iri, **fields}), 201).json()


def current(person, request):
    return ok(person.get(f"{REQUESTS}/{request['id']}")).json()


def ended(person, request):
    """The request, once it is no longer open."""
    return wait_for(lambda: (now := current(person, request))["status"] not in ("pending", "in_progress") and now)


def archived(person, request):
    outcome = ended(person, request)
    assert outcome["status"] == "archived", outcome
    return outcome


def stored_files(client, archive_url, folder):
    """Every file of the bag that a vault hands out, which `bagit` has accepted."""
    return files_below(unzip_bag(io.BytesIO(ok(client.get(f"{archive_url}/bag.zip")).content), folder))


def payload(files):
    return {name.removeprefix("data/"): content for name, content in files.items() if name.startswith("data/")}
