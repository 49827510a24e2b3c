"""An S3 server (moto) on loopback."""

import subprocess
from contextlib import contextmanager

import httpx

from tests.support.hubs import ok, wait_for
from tests.support.loopback import free_port
from tests.support.outside import tool


@contextmanager
def running_s3(*buckets):
    """Yields the variables that lead a client there. They hold keys, so that none looks for credentials elsewhere."""
    port = free_port()
    url, command = f"http://127.0.0.1:{port}", [tool("moto_server", folder="moto"), "-H", "127.0.0.1", "-p", str(port)]

    def made(bucket):
        assert server.poll() is None, "the S3 server stopped"
        try:
            return ok(httpx.put(f"{url}/{bucket}", timeout=90, verify=False))
        except httpx.TransportError:
            return False

    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            wait_for(lambda: all(map(made, buckets)), "the S3 server")
            keys = {"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test", "AWS_REGION": "us-east-1"}
            yield {**keys, "AWS_ENDPOINT": url, "AWS_ALLOW_HTTP": "true"}
        finally:
            server.kill()
