"""A real nginx on loopback, configured as the manual says."""

import re
import socket
import subprocess
from contextlib import contextmanager

from tests.support.hubs import wait_for
from tests.support.outside import ROOT, tool


def from_the_manual(hub_port, location="/", *, strips=False):
    [block] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs" / "deployment.md").read_text(), re.S)
    upstream = f"127.0.0.1:{hub_port}{'/' if strips else ''}"
    return block.replace("location / ", f"location {location} ").replace("127.0.0.1:8080", upstream)


@contextmanager
def running_nginx(folder, port, server_block):
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ access_log off; {' '.join(f'{kind}_temp_path {folder}/{kind};' for kind in kinds)}\n"
        f"server {{ listen 127.0.0.1:{port};\n{server_block}}} }}\n"
    )
    command = [tool("nginx"), "-p", folder, "-c", folder / "nginx.conf", "-e", folder / "error.log"]

    def listens():
        assert process.poll() is None, (folder / "error.log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command) as process:
        try:
            wait_for(listens, "nginx to start")
            yield
        finally:
            process.terminate()
