import hashlib
import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import ocfl
import pytest
from obstore.store import MemoryStore

from connectors.ocfl import Busy, Damaged, Inventory, StorageRoot, User, local, open_storage
from connectors.ocfl.audit import Finding, audit_object
from connectors.ocfl.layout import object_path
from connectors.ocfl.s3 import S3Storage
from connectors.ocfl.storage import chunks_of
from tests.support.bags import require_valid_ocfl

ID = "urn:uuid:0b6f1c52"
PATH = object_path(ID)
FIRST = {"a.txt": b"one", "twin/a.txt": b"one", "folder/é 50%.txt": b"two", "empty": b""}
SECOND = {"a.txt": b"changed", "moved.txt": b"two"}


@pytest.fixture(params=["local", "s3"])
def make_root(request, tmp_path):
    def made(name="vault"):
        root = StorageRoot(open_storage(str(tmp_path / name)) if request.param == "local" else S3Storage(MemoryStore()))
        root.initialise()
        return root

    return made


@pytest.fixture
def root(make_root):
    return make_root()


def add(root, files, scratch, object_id=ID):
    folder = scratch / uuid4().hex
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    digests = {
        path: {each: hashlib.new(each, data).hexdigest() for each in ("sha256", "sha512")}
        for path, data in files.items()
    }
    with root.writing(object_id):
        current = root.inventory(object_id) or Inventory(id=object_id)
        return root.commit(current, folder, digests, message="Test", user=User("Example", "mailto:a@example.org"))


def version(root, number):
    inventory = root.inventory(ID)
    return {path: b"".join(root.read(inventory, digest)) for path, digest in inventory.state(number).items()}


def judge(root, scratch):
    """Copy the root to disk, whatever its storage, and have ocfl-py validate it."""
    folder = scratch / uuid4().hex
    for key in root.storage.files(""):
        (folder / key).parent.mkdir(parents=True, exist_ok=True)
        (folder / key).write_bytes(b"".join(chunks_of(root.storage, key)))
    store = ocfl.StorageRoot(root=str(folder))
    assert store.validate()
    assert [folder / store.object_path(each) for each in root.object_ids()] == require_valid_ocfl(folder)


def test_versions_share_content_and_are_valid(root, tmp_path):
    for files in (FIRST, SECOND, SECOND):
        add(root, files, tmp_path)
    add(root, FIRST, tmp_path, "https://example.org/" + "é" * 40)

    assert [version(root, number) for number in (1, 2, 3)] == [FIRST, SECOND, SECOND]
    assert [each for each in root.storage.files(f"{PATH}/v2") if "content" in each] == ["content/a.txt"]
    judge(root, tmp_path)


@pytest.mark.parametrize("earlier", [0, 1])
@pytest.mark.parametrize("writes", range(9))
def test_a_commit_cut_short_at_any_write_is_settled_by_the_next(root, earlier, writes, tmp_path, monkeypatch):
    for _ in range(earlier):
        add(root, FIRST, tmp_path)
    name = "_upload" if isinstance(root.storage, S3Storage) else "_move_in"
    write, left = getattr(root.storage, name), iter(range(writes))

    def dying(*arguments):
        if next(left, None) is None:
            raise SystemExit
        write(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(root.storage, name, dying)
        acknowledged = False
        try:
            acknowledged = bool(add(root, SECOND, tmp_path))
        except SystemExit:
            assert not earlier or version(root, 1) == FIRST

    last = add(root, {"last": b"3"}, tmp_path).number

    kept = [version(root, number) for number in range(earlier + 1, last)]
    assert kept == [SECOND] or (kept == [] and not acknowledged)
    judge(root, tmp_path)


def test_threads_take_turns(root, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: add(root, {"n": bytes([number])}, tmp_path), range(4)))

    assert sorted(version(root, number)["n"][0] for number in range(1, 5)) == [0, 1, 2, 3]


def hold_lock(folder, holding):
    with open_storage(folder).lock(ID):
        holding.set()
        threading.Event().wait()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_the_lock_holds_across_processes_until_its_holder_dies(tmp_path):
    processes, folder = multiprocessing.get_context("fork"), str(tmp_path / "vault")
    holder = processes.Process(target=hold_lock, args=(folder, holding := processes.Event()))
    holder.start()
    try:
        assert holding.wait(60)
        with pytest.raises(Busy), open_storage(folder).lock(ID, wait=0):
            pass
    finally:
        holder.kill()

    assert add(StorageRoot(open_storage(folder)), FIRST, tmp_path).head == "v1"


def test_a_lease_that_stands_still_is_taken_over_and_its_holder_stops_writing():
    store = MemoryStore()
    stalled, other = S3Storage(store, lease_seconds=0.3), S3Storage(store, lease_seconds=0.3)
    with stalled.lock(ID):
        with pytest.raises(Busy), other.lock(ID, wait=0):
            pass
        stalled._thread.lease._released.set()

        with other.lock(ID, wait=60), pytest.raises(Busy, match="lost"):
            stalled.put("late", [b"x"])


def test_damaged_content_never_arrives_whole(root, tmp_path):
    inventory = add(root, SECOND, tmp_path)
    root.storage.put(f"{PATH}/v1/content/a.txt", [b"chanGed"])

    with pytest.raises(Damaged):
        next(root.read(inventory, inventory.state(1)["a.txt"]))


@pytest.fixture
def copies(root, make_root, tmp_path):
    roots = {"vault": root, "replica": make_root("replica")}
    for files in (FIRST, SECOND):
        add(root, files, tmp_path)
        assert audit_object(ID, roots, rehash=False).findings == []
    return roots


@pytest.mark.parametrize("location", ["vault", "replica"])
@pytest.mark.parametrize(
    "path", ["v2/content/a.txt", "inventory.json", "v1/inventory.json", "v2/inventory.json.sha512", "0=ocfl_object_1.1"]
)
def test_any_file_is_repaired_from_the_other_copy(copies, location, path, tmp_path):
    copies[location].storage.put(f"{PATH}/{path}", [b"rot"])

    assert audit_object(ID, copies).findings == [Finding(location, path, "corrupt", True)]
    assert audit_object(ID, copies).findings == []
    judge(copies[location], tmp_path)


def test_a_lost_object_comes_back_from_the_replica(copies, tmp_path):
    copies["vault"].storage.remove(PATH)

    findings = audit_object(ID, copies).findings

    assert {(each.location, each.problem, each.repaired) for each in findings} == {("vault", "missing", True)}
    assert version(copies["vault"], 2) == SECOND
    judge(copies["vault"], tmp_path)


def test_a_replica_gets_many_files_with_few_syncs(tmp_path, monkeypatch):
    roots = {name: StorageRoot(open_storage(str(tmp_path / name))) for name in ("vault", "replica")}
    for each in roots.values():
        each.initialise()
    add(roots["vault"], files := {f"deep/er/{number}": b"%d" % number for number in range(50)}, tmp_path)
    synced = []
    monkeypatch.setattr(local, "_SYNC_BATCH", 20)
    monkeypatch.setattr(local, "sync_at_once", lambda _, paths: synced.append(list(paths)) or True)
    monkeypatch.setattr(local, "sync", lambda path: synced.append([str(path)]))

    assert audit_object(ID, roots, rehash=False).findings == []

    contents, folders = synced[0:6:2], synced[1:6:2]
    assert [len(each) for each in contents] == [20, 20, 10]
    assert all(f"{tmp_path}/replica/{PATH}/v1/content/deep/er" in each for each in folders)
    assert version(roots["replica"], 1) == files


def test_a_batch_that_breaks_off_leaves_no_part_of_a_file(tmp_path):
    def broken():
        yield b"the first half"
        raise Damaged("The second is gone.")

    with pytest.raises(Damaged), local.putting_many(open_storage(str(tmp_path / "replica"))) as put:
        put("whole", [b"1"])
        put("half", broken())

    assert [each for each in tmp_path.rglob("*") if each.is_file()] == []


def test_what_has_no_good_copy_is_reported_and_left_as_it_is(copies):
    for name, each in copies.items():
        each.storage.put(f"{PATH}/v2/content/a.txt", [name.encode()])
    copies["vault"].storage.put(f"{PATH}/v1/content/stray", [b"?"])

    assert set(audit_object(ID, copies).findings) == {
        Finding("vault", "v2/content/a.txt", "corrupt", False),
        Finding("replica", "v2/content/a.txt", "corrupt", False),
        Finding("vault", "v1/content/stray", "unexpected", False),
    }
    assert b"".join(chunks_of(copies["vault"].storage, f"{PATH}/v2/content/a.txt")) == b"vault"

    def spares(sha256):
        return [lambda: [b"wrong"], lambda: [b"changed"]] if sha256 == hashlib.sha256(b"changed").hexdigest() else []

    audit_object(ID, copies, spares)
    assert version(copies["replica"], 2) == SECOND


def test_a_version_is_never_removed_because_inventories_rotted(tmp_path):
    root = StorageRoot(open_storage(str(tmp_path / "vault")))
    add(root, FIRST, tmp_path)
    for each in (tmp_path / "vault").rglob("inventory.json*"):
        each.unlink()

    with pytest.raises(Damaged):
        add(root, SECOND, tmp_path)
    assert audit_object(ID, {"vault": root}).findings == [Finding("vault", "", "unreadable", False)]
    assert (tmp_path / "vault" / PATH / "v1/content/a.txt").exists()


def test_a_replica_with_another_history_is_not_touched(copies, tmp_path):
    copies["vault"].storage.remove(PATH)
    add(copies["vault"], {"a.txt": b"afresh"}, tmp_path)

    assert audit_object(ID, copies).findings == [Finding("replica", "", "diverged", False)]
    assert (version(copies["vault"], 1), version(copies["replica"], 1)) == ({"a.txt": b"afresh"}, FIRST)


def test_an_inventory_in_use_is_shared_and_its_stored_copies_are_still_verified(root, tmp_path):
    held = add(root, FIRST, tmp_path)
    assert root.inventory(ID) is held

    root.storage.put(f"{PATH}/v1/inventory.json", [b"rot"])
    [finding] = audit_object(ID, {"vault": root}).findings
    assert (finding.path, finding.problem, finding.repaired) == ("v1/inventory.json", "corrupt", True)

    for folder in (PATH, f"{PATH}/v1"):
        root.storage.put(f"{folder}/inventory.json", [b"rot"])
    with pytest.raises(Damaged):
        root.inventory(ID)
