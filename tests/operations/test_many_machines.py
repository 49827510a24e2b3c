import threading
from contextlib import closing
from dataclasses import dataclass

import httpx
import psutil
import psycopg
import pytest

from app.settings import Settings
from app.store.database import Database
from app.store.migrations import REVISIONS, migrate
from tests.support import oai, postgres, views
from tests.support.browser import Session
from tests.support.files import below, grant, new_collection, put
from tests.support.hubs import HubProcess, Person, ok, unique, wait_for
from tests.support.loopback import free_port, serve
from tests.support.preserving import archived, ask
from tests.support.publishing import FILES, publish
from tests.support.seaweed import BUCKET
from tests.support.sparql import oxigraph_server
from tests.webdav.support import lock


@dataclass
class Cluster:
    first: HubProcess
    second: HubProcess
    workers: list
    database_url: str

    def there(self, url):
        """The same address on the second server."""
        return url.replace(self.first.url, self.second.url)

    def twin(self, person):
        return closing(Person(self.second.url, person.username, person.password))

    def sql(self, statement):
        with psycopg.connect(self.database_url, autocommit=True) as connection:
            return connection.execute(statement).fetchall()

    def logged(self, text):
        return sum(each.log.read_text().count(text) for each in (self.first, self.second, *self.workers))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, s3_server):
    """Two servers that run no jobs and two workers, all started at once on a database of an earlier schema."""
    database_url, port, place = postgres.new_database(), free_port(), f"s3://{BUCKET}/{unique('cluster')}"
    with closing(Database(Settings(data=tmp_path_factory.mktemp("earlier"), database_url=database_url))) as database:
        migrate(database, REVISIONS[0])
    with oxigraph_server() as sparql_url, pytest.MonkeyPatch.context() as patch:
        for name, value in s3_server.items():
            patch.setenv(name, value)
        shared = {
            "public_url": f"http://127.0.0.1:{port}",
            "database_url": database_url,
            "blob_url": f"{place}/blobs",
            "vault_url": f"{place}/vault",
            "sparql_url": sparql_url,
            "job_lease_seconds": 3,
        }
        folders = [tmp_path_factory.mktemp("machine") for _ in range(4)]
        servers = [HubProcess(folders.pop(), port=each, job_threads=0, **shared).launch() for each in (port, None)]
        workers = [HubProcess(folder, **shared).launch("worker") for folder in folders]
        try:
            running = Cluster(*(each.ready() for each in servers), workers, database_url)
            wait_for(lambda: running.logged("The worker is running") == 2, "the workers")
            yield running
        finally:
            for each in (*servers, *workers):
                each.stop()


def test_one_of_them_migrates(cluster):
    assert cluster.logged("Migrating the database") == 1
    assert cluster.logged("Traceback") == 0


def test_files_locks_and_revoked_access_agree(cluster):
    owner, guest = cluster.first.new_user(), cluster.first.new_user()
    collection = new_collection(owner, cluster.first.new_workspace(owner, guest), {"a.txt": b"one"})
    file = below(collection, "a.txt")
    grant(owner, collection, guest.iri, "Write")

    with cluster.twin(guest) as there:
        assert ok(there.get(cluster.there(file))).content == b"one"
        put(owner, file, b"two")
        assert ok(there.get(cluster.there(file))).content == b"two"
        lock(owner, file)
        ok(there.put(cluster.there(file), content=b"three"), 423)
        grant(owner, collection, guest.iri, "None")
        ok(there.get(cluster.there(file)), 403, 404)


def test_sign_ins_agree(cluster):
    person, me = cluster.first.new_user(), "/api/users/current"
    token = ok(person.post("/api/tokens/", json={"name": "script"})).json()
    bearer = {"Authorization": f"Bearer {token['token']}"}

    with cluster.twin(person) as there, closing(Session(cluster.first.url, person)) as browser:
        assert ok(cluster.second.anonymous.get(me, headers=bearer)).json()["id"] == person.id
        assert (
            ok(browser.get(cluster.second.url + me, headers={"Accept": "application/json"})).json()["id"] == person.id
        )
        ok(person.delete(f"/api/tokens/{token['id']}"))
        ok(cluster.second.anonymous.get(me, headers=bearer), 401)
        ok(cluster.first.admin.patch("/api/users/", json={"id": person.id, "password": unique("new password ")}))
        ok(there.get(me), 401)


def test_what_is_published_is_cached_queried_archived_and_withdrawn_as_one(cluster):
    owner = cluster.first.new_user(canQueryMetadata=True)
    dataset, title = publish(owner, cluster.first.new_workspace(owner)), unique("Renamed ")
    anyone, record = cluster.second.anonymous, cluster.there(dataset.iri)

    assert dataset.title in ok(anyone.get(record)).text
    ok(owner.patch(dataset.api, json={"title": title}))
    assert title in ok(anyone.get(record)).text
    with cluster.twin(owner) as there:
        for person in (owner, there):
            new_collection(owner, cluster.first.new_workspace(owner), name=(name := unique("data")))
            assert name in views.selected(person, "?s rdfs:label ?v")
    address = cluster.there(archived(owner, ask(owner, dataset))["archiveUrl"])
    assert ok(anyone.get(f"{address}/files/data/counts.csv")).content == FILES["counts.csv"]
    ok(owner.delete(dataset.api))
    ok(anyone.get(record), 410)


def test_each_schedule_fires_once(cluster):
    before = cluster.logged("Reclaimed")
    for fired in (1, 2, 3):
        cluster.sql("UPDATE schedule SET next_at = now() WHERE name = 'reclaim-storage' RETURNING name")
        wait_for(lambda goal=before + fired: cluster.logged("Reclaimed") >= goal, "the schedule")
        wait_for(lambda: not cluster.sql("SELECT id FROM job WHERE kind = 'ReclaimStorage'"), "its job to end")

    assert cluster.logged("Reclaimed") == before + 3


def test_job_of_a_killed_worker_is_finished_by_the_other(cluster):
    repository, reached, killed = oai.Repository(25), threading.Event(), threading.Event()

    def answer(request):
        if "resumptionToken" in request.query and not killed.is_set():
            reached.set()
            killed.wait(90)
            return None
        return repository.answer(request)

    def is_harvesting(worker):
        peers = (each.raddr for each in psutil.Process(worker.process.pid).net_connections() if each.raddr)
        return any(source.url.endswith(f":{peer.port}") for peer in peers)

    with serve(answer) as source:
        run = oai.start_run(cluster.first, oai.add_source(cluster.first, source.url))
        assert reached.wait(90)
        [busy] = filter(is_harvesting, cluster.workers)
        busy.kill()
        killed.set()

        outcome = oai.finished(cluster.second, run)

    assert (outcome["status"], outcome["added"]) == ("succeeded", 25)


def test_several_server_processes_on_sqlite_agree(new_hub):
    hub = new_hub(None, "--workers", "2").start()
    owner, guest = hub.new_user(), hub.new_user()
    collection = new_collection(owner, hub.new_workspace(owner), {"a.txt": b"one"})
    grant(owner, collection, guest.iri, "Read")
    file, clients = below(collection, "a.txt"), {}

    def reach_another_process():
        client = httpx.Client(auth=guest.auth, timeout=90, verify=False)
        port = ok(client.get(file)).extensions["network_stream"].get_extra_info("client_addr")[1]
        for process in psutil.Process(hub.process.pid).children():
            if any(each.raddr and each.raddr.port == port for each in process.net_connections()):
                clients.setdefault(process.pid, client)
        if client not in clients.values():
            client.close()
        return len(clients) == 2

    wait_for(reach_another_process, "a connection to each process")

    put(owner, file, b"two")
    assert [ok(each.get(file)).content for each in clients.values()] == [b"two", b"two"]
    grant(owner, collection, guest.iri, "None")
    for each in clients.values():
        ok(each.get(file), 403, 404)
        each.close()
