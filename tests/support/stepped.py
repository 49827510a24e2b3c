"""A whole hub in this process whose jobs run only when told to, so that a test can stop it between any two."""

import json

from sqlalchemy import delete, update

from app.accounts import superadmin
from app.store.tables import Job
from app.store.worker import Worker
from tests.support.hubs import ADMIN_PASSWORD, ok, unique
from tests.support.in_process import InProcessHub

JSON_LD = {"Content-Type": "application/ld+json"}


def notify(client, token, document):
    content = document if isinstance(document, bytes) else json.dumps(document)
    return client.post("/inbox/", content=content, headers=JSON_LD | {"Authorization": f"Bearer {token}"})


class SteppedHub(InProcessHub):
    def __init__(self, folder, **settings):
        super().__init__(folder, admin_password=ADMIN_PASSWORD, **settings)
        superadmin.create_if_missing(self.hub)
        self.admin = self.client(auth=("admin", ADMIN_PASSWORD))

    def turn(self, times=1):
        """Let every wait and lease run out, then run jobs until none is due."""
        for _ in range(times):
            with self.hub.write(None) as tx:
                tx.execute(update(Job).values(run_at=tx.now))
            if not Worker(self.hub).run_due():
                return

    def run(self):
        self.turn(12)

    def forget_jobs(self):
        with self.hub.write(None) as tx:
            tx.execute(delete(Job))

    def add_peer(self, service, **fields):
        """Register a `Repository`, which then has `.key`, `.token` and `.send(document)`."""
        made = ok(self.admin.post("/api/peers/", json=service.registration | fields), 201).json()
        service.key, service.token = made["key"], made["token"]
        service.send = lambda document: ok(notify(self.anonymous, service.token, document), 201)
        return service

    def change_peer(self, service, **fields):
        ok(self.admin.patch(f"/api/peers/{service.key}", json=fields))

    def add_archive(self, archive, **fields):
        archive.name = unique(archive.dialect)
        ok(self.admin.post("/api/archives/", json=archive.registration | {"name": archive.name} | fields), 201)
        return archive
