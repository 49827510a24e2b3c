import os
import subprocess

from tests.support.files import history, names, properties
from tests.support.outside import tool
from tests.support.pipeline import run_pipeline
from tests.webdav.support import AWKWARD_NAMES, path_of


def test_rclone_syncs_a_tree_of_awkward_names(hub, user, collection, tmp_path):
    def rclone(*arguments, **environment):
        command = [tool("rclone"), "--config", "", "--cache-dir", tmp_path / "cache", *arguments]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    remote = {
        "RCLONE_WEBDAV_URL": f"{hub.url}/api/webdav/",
        "RCLONE_WEBDAV_USER": user.username,
        "RCLONE_WEBDAV_PASS": rclone("obscure", user.password),
    }
    source = tmp_path / "source"
    ends = ("--no-unicode-normalization", source, f":webdav:{path_of(collection)[1:]}")
    for name in AWKWARD_NAMES:
        (source / name).mkdir(parents=True)
        (source / name / name).write_text(name)
    (source / "empty").touch()

    rclone("sync", *ends, **remote)
    (source / "empty").write_text("no longer")
    (source / "a+b.txt" / "a+b.txt").unlink()
    rclone("sync", *ends, **remote)

    rclone("check", "--download", *ends, **remote)
    assert names(user, collection) == sorted([*AWKWARD_NAMES, "empty"])
    assert history(user, f"{collection}/empty") == [b"", b"no longer"]


def test_file_calls_of_the_fairspace_client(hub, user, colleague, workspace, tmp_path):
    name = f"{user.username} (pilot), run+1"
    (tmp_path / "local").write_bytes(b"reads")
    script = """
        result = [api.exists(name)]
        api.ensure_dir(name, {"iri": workspace})
        api.ensure_dir(name + "/raw")
        api.ensure_dir(name + "/raw")
        api.upload_files_by_path(name + "/raw", {"é/a+b.fastq": local})
        api.upload_empty_files(name, ["one.txt", "two.txt"])
        api.change_collection_permission(name, reader, "Read")
        api.change_collection_status(name, "ReadOnly")
        result.append(api.exists(name + "/one.txt"))
    """

    values = {"name": name, "workspace": workspace, "reader": colleague.iri, "local": str(tmp_path / "local")}
    assert run_pipeline(hub, user, script, **values) == [False, True]

    url = f"/api/webdav/{name}"
    assert names(colleague, url) == ["one.txt", "raw", "two.txt"]
    assert colleague.get(f"{url}/raw/é/a+b.fastq").content == b"reads"
    assert properties(user, url)["status"] == "ReadOnly"
