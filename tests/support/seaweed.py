"""SeaweedFS as an S3 server. Left to its defaults it would listen on the network and send usage reports."""

import json
import subprocess
from contextlib import contextmanager

import obstore
import psutil
from obstore.exceptions import BaseError
from obstore.store import S3Store

from tests.support.hubs import wait_for
from tests.support.loopback import free_port
from tests.support.outside import tool

BUCKET = "hub"
_KEY, _SECRET = "test-key", "test-secret"
_SERVICES = ("master", "volume", "filer", "s3")


@contextmanager
def running_seaweed(folder):
    """Yields the variables that lead a client there. They hold keys, so that none looks for credentials elsewhere."""
    ports = _ports([f"{service}.port{kind}" for service in _SERVICES for kind in ("", ".grpc")])
    identity = {"name": "hub", "credentials": [{"accessKey": _KEY, "secretKey": _SECRET}], "actions": ["Admin"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    flags = ports | {
        "ip": "127.0.0.1",
        "ip.bind": "127.0.0.1",
        "master.telemetry": "false",
        "master.telemetry.url": "",
        "master.peers": "none",
        "master.volumeSizeLimitMB": 256,
        "volume.max": 32,
        "volume.minFreeSpace": 0,
        "dir": folder,
        "s3": "true",
        "s3.config": "s3.json",
        "s3.port.iceberg": 0,
        "s3.port.lance": 0,
        "s3.localSocket": "s3.sock",
        "filer.localSocket": "filer.sock",
    }
    command = [tool("weed", folder="seaweedfs"), "server", *(f"-{name}={value}" for name, value in flags.items())]
    variables = {
        "AWS_ACCESS_KEY_ID": _KEY,
        "AWS_SECRET_ACCESS_KEY": _SECRET,
        "AWS_REGION": "us-east-1",
        "AWS_ENDPOINT": f"http://127.0.0.1:{ports['s3.port']}",
        "AWS_ALLOW_HTTP": "true",
    }
    own = {"HOME": str(folder), "TMPDIR": str(folder)}
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(command, cwd=folder, env=own, stdout=log, stderr=log) as server,
    ):
        try:
            wait_for(lambda: _takes_uploads(server, variables["AWS_ENDPOINT"]), "the S3 server")
            sockets = psutil.Process(server.pid).net_connections()
            assert {each.laddr.ip.removeprefix("::ffff:") for each in sockets} == {"127.0.0.1"}, sockets
            yield variables
        finally:
            server.kill()


def _ports(names):
    ports = set()
    while len(ports) < len(names):
        ports.add(free_port())
    return dict(zip(names, ports, strict=True))


def _takes_uploads(server, endpoint):
    """The first upload makes the bucket."""
    assert server.poll() is None, "the S3 server stopped"
    keys = {"access_key_id": _KEY, "secret_access_key": _SECRET}
    options = {"client_options": {"allow_http": True}, "retry_config": {"max_retries": 0}}
    try:
        return obstore.put(S3Store(BUCKET, endpoint=endpoint, **keys, **options), "ready", b"yes")
    except (BaseError, OSError):
        return False
