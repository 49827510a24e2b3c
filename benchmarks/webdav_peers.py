"""Other WebDAV servers, each on loopback with a folder of its own, and each checking a password."""

import base64
import hashlib
import json
import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path

from benchmarks.filling import file_names
from benchmarks.harness import scratch
from tests.support.hubs import Person, wait_for
from tests.support.loopback import free_port

WSGIDAV = "WsgiDAV"
_APACHE = Path("/usr/sbin/apache2")
_APACHE_MODULES = ("mpm_event", "authn_core", "authn_file", "authz_core", "authz_user", "auth_basic", "dav", "dav_fs")
_NOBODY = 65534

# Sets a server up to serve `root` below the folder on that port, and gives its command line.
Setup = Callable[[Path, int, Person], list[str]]


def installed() -> dict[str, Setup]:
    found: dict[str, Setup] = {WSGIDAV: wsgidav}
    for name, setup, package, present in (
        ("Apache mod_dav", _apache, "apache2-bin", _APACHE.exists()),
        ("rclone serve webdav", _rclone, "rclone", shutil.which("rclone")),
    ):
        if present:
            found[name] = setup
        else:
            print(f"{name} is skipped: Debian's {package} is not installed.", file=sys.stderr)
    return found


@contextmanager
def serving(setup: Setup, person: Person, sizes: Mapping[str, int], within: Path | None = None) -> Iterator[str]:
    """Gives the URL of a server that starts out with that many files in each directory."""
    with nullcontext(within) if within else scratch() as folder:
        (folder / "root").mkdir()
        for directory, number in sizes.items():
            (folder / "root" / directory).mkdir(parents=True)
            for name in file_names(number):
                (folder / "root" / directory / name).write_bytes(b"content 00")
        port = free_port()
        # In a session of its own, because Apache signals its whole process group when it stops.
        server = subprocess.Popen(setup(folder, port, person), stdout=subprocess.DEVNULL, start_new_session=True)
        try:
            wait_for(partial(_listens, port), "a WebDAV peer to start")
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            server.wait()


def wsgidav(folder: Path, port: int, person: Person) -> list[str]:
    settings = {
        "host": "127.0.0.1",
        "port": port,
        "provider_mapping": {"/": str(folder / "root")},
        "http_authenticator": {"accept_basic": True, "accept_digest": False, "default_to_digest": False},
        "simple_dc": {"user_mapping": {"*": {person.username: {"password": person.password}}}},
        "verbose": 0,
    }
    (folder / "wsgidav.json").write_text(json.dumps(settings))
    return [sys.executable, "-m", "wsgidav.server.server_cli", "--config", str(folder / "wsgidav.json")]


def _apache(folder: Path, port: int, person: Person) -> list[str]:
    # The cheapest hash that it knows: it checks the password anew with every request.
    digest = base64.b64encode(hashlib.sha1(person.password.encode(), usedforsecurity=False).digest()).decode()
    (folder / "passwords").write_text(f"{person.username}:{{SHA}}{digest}\n")
    modules = "\n".join(f"LoadModule {each}_module /usr/lib/apache2/modules/mod_{each}.so" for each in _APACHE_MODULES)
    (folder / "apache.conf").write_text(f"""{modules}
        ServerName 127.0.0.1
        Listen 127.0.0.1:{port}
        User #{_NOBODY}
        Group #{_NOBODY}
        DefaultRuntimeDir "{folder}"
        PidFile apache.pid
        ErrorLog error.log
        DavLockDB locks
        DocumentRoot root
        MaxKeepAliveRequests 0
        LimitRequestBody 0
        EnableSendfile On
        <Location />
            Dav On
            AuthType Basic
            AuthName benchmark
            AuthUserFile passwords
            Require valid-user
        </Location>
    """)
    if os.geteuid() == 0:  # it does not serve as root
        for path in (folder, folder / "root", folder / "passwords"):
            os.chown(path, _NOBODY, _NOBODY)
    return [str(_APACHE), "-d", str(folder), "-f", "apache.conf", "-DFOREGROUND"]


def _rclone(folder: Path, port: int, person: Person) -> list[str]:
    own_files = [f"--config={folder / 'rclone.conf'}", f"--cache-dir={folder / 'cache'}"]
    account = [f"--user={person.username}", f"--pass={person.password}"]
    return ["rclone", "serve", "webdav", str(folder / "root"), f"--addr=127.0.0.1:{port}", "-q", *own_files, *account]


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
