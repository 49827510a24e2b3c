"""A real davfs2 mount of a hub on loopback. It needs FUSE and root, and so skips in most containers."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support.outside import tool

# In a mount namespace of its own, so that a failed test leaves no mount behind. Unmounting waits for the uploads.
_SESSION = """
mount -t davfs -o conf={folder}/conf {url} {folder}/mount < {folder}/login > /dev/null || exit 90
(cd {folder}/mount && sh -eu {folder}/script)
status=$?
umount {folder}/mount > /dev/null
exit $status
"""


def run_on_a_mount(person, url, script, **options):
    """Run a shell script in a mount of `url` with those davfs2 options, and give what it printed."""
    if os.geteuid() or not os.access("/dev/fuse", os.R_OK | os.W_OK):
        pytest.skip("needs root and /dev/fuse")
    if subprocess.run([tool("unshare"), "--mount", "true"], capture_output=True).returncode:
        pytest.skip("needs the right to mount")
    tool("mount.davfs")
    # Not below pytest's folder, which is closed to the user that davfs2 runs as.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        for each in ("mount", "cache"):
            (folder / each).mkdir()
        (folder / "cache").chmod(0o775)
        shutil.chown(folder / "cache", group="davfs2")
        # With its default buffer, davfs2 1.6 cannot list a directory on a recent Linux.
        settings = {"cache_dir": folder / "cache", "buf_size": 256, **options}
        (folder / "conf").write_text("".join(f"{key} {value}\n" for key, value in settings.items()))
        (folder / "login").write_text(f"{person.username}\n{person.password}\n")
        (folder / "script").write_text(script)
        session = _SESSION.format(folder=folder, url=shlex.quote(url))
        environment = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "HOME": name, "LC_ALL": "C.UTF-8"}
        command = ["unshare", "--mount", "sh", "-c", session]
        done = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout
