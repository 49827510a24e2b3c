"""Ordinary programs on a real davfs2 mount, and pandas through webdav4."""

import pandas
import pytest
from webdav4.fsspec import WebdavFileSystem

from tests.support.davfs import run_on_a_mount
from tests.support.files import SHOW_DELETED, history, names, put
from tests.support.hubs import ok
from tests.support.outside import tool
from tests.webdav.support import path_of
from tests.webdav.test_editor_saves import describe, is_described


@pytest.mark.parametrize("options", [{}, {"use_locks": 0}, {"delay_upload": 0}], ids=str)
def test_vim_keeps_history_metadata_and_link(hub, user, collection, options):
    put(user, url := f"{collection}/notes.txt", b"one\n")
    describe(user, url, "Field notes")
    link = ok(user.post("/api/shares/", json={"path": url})).json()["url"]
    vim = f"{tool('vim')} -u NONE -i NONE -N -es -c 'set backupcopy=no backupskip= writebackup'"

    run_on_a_mount(
        user, collection, f"{vim} -c s/one/two/ -c wq notes.txt; {vim} -c s/two/three/ -c wq notes.txt", **options
    )

    written = [each for each in history(user, url) if each]
    assert (written[0], written[-1], ok(hub.anonymous.get(link)).content) == (b"one\n", b"three\n", b"three\n")
    assert is_described(user, url, "Field notes")
    assert names(user, collection) == ["notes.txt"]


def test_so_does_libreoffice(hub, user, collection, tmp_path):
    put(user, url := f"{collection}/notes.csv", b"one\n")
    describe(user, url, "Field notes")
    link = ok(user.post("/api/shares/", json={"path": url})).json()["url"]
    (edited := tmp_path / "notes.tsv").write_text("two\n")
    office = f"{tool('soffice')} -env:UserInstallation={(tmp_path / 'profile').as_uri()} --headless"

    run_on_a_mount(user, collection, f"{office} --convert-to csv --outdir . {edited}")

    assert (history(user, url)[0], ok(hub.anonymous.get(link)).content) == (b"one\n", b"two\n")
    assert is_described(user, url, "Field notes")
    assert names(user, collection) == ["notes.csv"]


def test_rsync_git_and_the_shell(hub, user, workspace, collection, tmp_path):
    (tmp_path / "counts.csv").write_text("Tern,7\n")
    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 50 * 1024**2}))
    git = f"{tool('git')} -c user.name=Example -c user.email=example@example.org -c maintenance.auto=false"
    script = f"""
        df --output=size -BM . | tail -1
        {tool("rsync")} -r {tmp_path}/ data
        mkdir res; rmdir res; echo x > res
        echo y > out; rm out; mkdir out
        git init -q --template= repo; cd repo; echo 1 > a; git add a
        {git} commit -qm one; {git} commit -qm two --allow-empty
    """

    size = run_on_a_mount(user, collection, script, delay_upload=0)

    assert size.strip() in ("50M", "51M")
    assert names(user, collection) == ["data", "out", "repo", "res"]
    assert user.get(f"{collection}/data/counts.csv").headers["Content-Type"] == "text/csv"
    assert user.get(f"{collection}/res").content == b"x\n"
    afresh = "cd repo; git fsck --strict; git log --format=%s"
    assert run_on_a_mount(user, collection, afresh).split() == ["two", "one"]


def test_pandas_writes_reads_and_reuses_a_deleted_name(hub, user, collection):
    access = {"base_url": f"{hub.url}/api/webdav", "auth": (user.username, user.password)}
    files, top = WebdavFileSystem(**access), path_of(collection)[1:]
    table = pandas.DataFrame({"bird": ["Tern", "Grèbe"], "count": [7, 9]})
    files.mkdir(f"{top}/re\u0301sultat")
    files.rmdir(f"{top}/re\u0301sultat")

    table.to_csv(f"webdav://{top}/r\u00e9sultat", index=False, storage_options=access)

    assert pandas.read_csv(f"webdav://{top}/re\u0301sultat", storage_options=access).equals(table)
    assert len(names(user, collection, headers=SHOW_DELETED)) == 2
