"""Real `fairhaven serve` processes on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
import uuid

import httpx

from tests.support import postgres
from tests.support.loopback import free_port
from tests.support.outside import ROOT

ADMIN_PASSWORD = "admin: test password"
# A reused connection can be one that the server is just closing, and httpx does not send again.
UNSHARED = httpx.Limits(max_keepalive_connections=0)
# TEST_COMMAND points the tests at an installed `fairhaven` in place of this checkout.
COMMAND = [os.environ["TEST_COMMAND"]] if "TEST_COMMAND" in os.environ else [sys.executable, "-m", "app"]


def unique(prefix):
    """A name that no other test on a shared hub uses."""
    return f"{prefix}{uuid.uuid4().hex[:10]}"


def wait_for(condition, what="the condition", seconds=90):
    """Poll until `condition()` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain for {what}"
        time.sleep(0.1)
    return result


def ok(response, *statuses):
    """Return the response if it is a success, or has one of `statuses`; else fail with its text."""
    good = response.status_code in statuses if statuses else response.is_success
    assert good, f"{response.request.method} {response.url}: {response.status_code} {response.text[:2000]}"
    return response


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("FAIRHAVEN_")}
    source = {} if "TEST_COMMAND" in os.environ else {"PYTHONPATH": str(ROOT)}
    given = {f"FAIRHAVEN_{name.upper()}": str(value) for name, value in settings.items() if value is not None}
    return inherited | source | given


def fairhaven(*arguments, stdin=None, **settings):
    """Run a command to its end. `settings` become FAIRHAVEN_* variables."""
    command = [*COMMAND, *map(str, arguments)]
    data = command[command.index("--data") + 1] if "--data" in command else settings.get("data")
    if postgres.FOR_EVERY_HUB and data:
        settings.setdefault("database_url", postgres.database_for(data, create=False))
    return subprocess.run(command, env=environment(**settings), input=stdin or "", capture_output=True, text=True)


class Person(httpx.Client):
    """A signed-in client that knows who it is."""

    def __init__(self, url, username, password):
        super().__init__(base_url=url, auth=(username, password), timeout=90, verify=False, limits=UNSHARED)
        self.username, self.password = username, password
        profile = ok(self.get("/api/users/current")).json()
        self.id, self.iri = profile["id"], profile["iri"]


class HubProcess:
    def __init__(self, folder, *flags, port=None, **settings):
        self.folder, self.flags = folder, flags
        self.data = folder / "data"
        self.log = folder / "serve.log"
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        defaults = {"admin_password": ADMIN_PASSWORD, "outbound_allow": "127.0.0.1", "job_retry_scale": 0.05}
        if postgres.FOR_EVERY_HUB and "database_url" not in settings:
            defaults["database_url"] = postgres.database_for(self.data)
        self.settings = defaults | settings
        # Without `verify=False` each client would load the certificate bundle, for nothing.
        self.anonymous = httpx.Client(base_url=self.url, timeout=90, verify=False, limits=UNSHARED)
        self.process = None
        self._admin = None

    def start(self):
        return self.launch().ready()

    def launch(self, *arguments):
        """Begin to serve, or to run another command that lasts, without waiting for it."""
        self.folder.mkdir(parents=True, exist_ok=True)
        command = [*COMMAND, *(arguments or ("serve", "--port", str(self.port))), "--data", self.data, *self.flags]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command,
                env=environment(**self.settings),
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self

    def ready(self):
        wait_for(self._answers, "the hub to start")
        return self

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(60)
            except subprocess.TimeoutExpired:
                self.kill()

    def kill(self):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        wait_for(lambda: not self.is_listening(), "its server processes to end")

    def is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def run(self, *arguments, **options):
        """Run a command on this hub's data folder, with its settings."""
        return fairhaven(*arguments, **({"data": self.data, "port": self.port} | self.settings | options))

    @property
    def admin(self):
        self._admin = self._admin or Person(self.url, "admin", self.settings["admin_password"])
        return self._admin

    def new_user(self, **roles):
        """A new account, with roles given by their JSON names: `new_user(canQueryMetadata=True)`."""
        username, password = unique("user"), unique("password:")
        account = {"username": username, "password": password, "email": f"{username}@example.org"}
        created = ok(self.admin.post("/api/users/", json=account)).json()
        if roles:
            ok(self.admin.patch("/api/users/", json={"id": created["id"], **roles}))
        return Person(self.url, username, password)

    def new_workspace(self, *members, role="Member"):
        """A new workspace's IRI. `admin` made it and so manages it."""
        iri = ok(self.admin.put("/api/workspaces/", json={"code": unique("team"), "title": "A team"})).json()["iri"]
        for member in members:
            ok(self.admin.patch("/api/workspaces/users/", json={"workspace": iri, "user": member.iri, "role": role}))
        return iri

    def _answers(self):
        assert self.process.poll() is None, f"the hub stopped:\n{self.log.read_text()}"
        try:
            return self.anonymous.get("/api/health/").is_success
        except httpx.TransportError:
            return False
