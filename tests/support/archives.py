"""Loopback archives that enforce the rules of each SWORD dialect.

    with running("dans") as archive:
        archive.settings     # for connect(); .registration is the same as a body for POST /api/archives/
        archive.faults.append(("POST", "lose"))   # the next POST is handled, but its answer is dropped
        archive.archived     # the finished deposits: .zip, .uri

A fault is "lose", "drop" (not handled either), a status code, or a Reply. `archive.down = True` answers 503 to
everything, and `archive.verdict = "why"` makes the archive reject what it is given.
"""

import base64
import hashlib
import json
from contextlib import contextmanager

from tests.support.loopback import Reply, serve
from tests.support.services.dans import Dans
from tests.support.services.dataverse import Dataverse
from tests.support.services.dspace import DSpace
from tests.support.services.sword import SWORD3, Generic, Refuse, demand

__all__ = ["KINDS", "Generic", "Refuse", "demand", "running"]


class Version3(Generic):
    protocol = "sword3"

    def error(self, status, reason):
        return Reply(json.dumps({"@type": "BadRequest", "error": reason}), status)

    def get_servicedocument(self, _):
        nested = {"@id": f"{self.url}/collection/1", "acceptDeposits": True}
        document = {"@id": f"{self.url}/servicedocument", "@type": "ServiceDocument", "acceptDeposits": False}
        document |= {"acceptPackaging": [f"{SWORD3}/package/SWORDBagIt"], "services": [nested]}
        return Reply(json.dumps(document | {"maxUploadSize": (self.max_upload_kb or 2**30) * 1024}))

    def file_in(self, request):
        digest = base64.b64encode(hashlib.sha256(request.body).digest()).decode()
        demand(request.headers["Digest"] == f"SHA-256={digest}", 412, "Wrong digest")
        demand(request.headers["Packaging"] == f"{SWORD3}/package/SWORDBagIt", 415, "Unknown packaging")
        return request.headers.get_filename(), request.body

    def get_edit(self, _, item):
        self.advance(item)
        return self.receipt(item, 200)

    def objection_to_bag(self, folder):
        tags = [each.name for each in (folder / "metadata").iterdir()]
        return None if tags == ["sword.json"] and (folder / "manifest-sha-256.txt").exists() else "Not a SWORDBagIt"

    def receipt(self, item, status):
        name = {"draft": "inProgress", "submitted": "inWorkflow", "archived": "ingested"}.get(item.state, item.state)
        url, state = f"{self.url}/edit/{item.id}", {"@id": f"{SWORD3}/state/{name}", "description": item.reason}
        links = [{"@id": item.uri, "rel": ["alternate"]}] if item.uri else []
        document = {"@id": url, "@type": "Status", "state": [state], "links": links}
        return Reply(json.dumps(document), 202 if status == 201 else status, {"Location": url})


KINDS = {"generic": Generic, "dans": Dans, "dataverse": Dataverse, "dspace": DSpace, "sword3": Version3}


@contextmanager
def running(kind):
    archive = KINDS[kind]()
    with serve(archive.answer) as server:
        archive.url, archive.requests = server.url, server.requests
        yield archive
