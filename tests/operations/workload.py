"""Writers of every kind. Each write gives a function that asserts that it is still there."""

import itertools
import random

from app.harvest.runs import KEPT_RUNS
from tests.support import oai
from tests.support.files import below, history, new_collection, put
from tests.support.hubs import ok, unique
from tests.support.metadata import new_site, said
from tests.support.preserving import archived, ask
from tests.support.publishing import publish


class Workload:
    def __init__(self, hub, repository, source_url):
        self.hub, self.admin, self.repository = hub, hub.admin, repository
        self.workspace = hub.new_workspace()
        self.collection = new_collection(self.admin, self.workspace)
        self.source = oai.add_source(hub, source_url)
        self.numbers, self.runs = itertools.count(), []
        self.writers = (self.upload, self.overwrite, self.describe, self.harvest, self.deposit, self.preserve)

    def upload(self):
        seeded = random.Random(number := next(self.numbers))
        url, size = below(self.collection, f"{number % 7}/{number}"), seeded.choice([0, 100, 30_000, 600_000])
        put(self.admin, url, random.Random(number).randbytes(size))
        return lambda: ok(self.admin.get(url)).content == random.Random(number).randbytes(size)

    def overwrite(self):
        url, contents = below(self.collection, unique("versions")), [unique("text").encode() for _ in range(2)]
        for content in contents:
            put(self.admin, url, content)
        return lambda: history(self.admin, url) == contents

    def describe(self):
        iri = new_site(self.admin, label := unique("Site "))
        return lambda: said(self.admin, iri)["label"] == [label]

    def harvest(self):
        """Runs of one source cannot overlap, so this waits for the last one, which a kill may have cut short."""
        for run in ok(self.admin.get(f"/api/harvest/sources/{self.source['id']}/runs")).json()[:1]:
            oai.finished(self.hub, run)
        words = [unique("word") for _ in range(15)]
        for word in words:
            self.repository.put(next(self.numbers), title=[f"{word} {words[0]}"])
        run = oai.start_run(self.hub, self.source)
        self.runs.append(run)

        def is_there():
            # A source forgets its oldest runs, but never their records. Unacknowledged runs count too.
            if run in self.runs[-KEPT_RUNS // 2 :]:
                assert oai.finished(self.hub, run)["status"] == "succeeded"
            return ok(self.admin.get("/api/datasets", params={"q": words[0]})).json()["total"] == len(words)

        return is_there

    def deposit(self):
        content = unique("deposit").encode()
        headers = {"Content-Disposition": "attachment; filename=a.txt"}
        receipt = ok(self.admin.post("/sword2/collection/vault", content=content, headers=headers), 201)
        stored = receipt.headers["Location"].rpartition("/")[2]
        return lambda: ok(self.admin.get(f"/vault/{stored}/files/data/a.txt")).content == content

    def preserve(self):
        content = unique("data").encode()
        request = ask(self.admin, publish(self.admin, self.workspace, {"a.txt": content}))

        def is_there():
            address = archived(self.admin, request)["archiveUrl"]
            assert ok(self.admin.get(f"{address}?version=2"), 404), "it was deposited once"
            return ok(self.admin.get(f"{address}/files/data/a.txt")).content == content

        return is_there
