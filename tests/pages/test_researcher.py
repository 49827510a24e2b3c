"""The researcher's journey, in Chromium."""

import zipfile

import pytest
from playwright.sync_api import expect

from tests.support.browser import page_of
from tests.support.files import below, history, names, new_collection
from tests.support.hubs import ok, unique

MIB = 2**20


def row(tab, name):
    return tab.get_by_role("row").filter(has=tab.get_by_label(f"Select {name}", exact=True))


def use_tool(tab, name, tool):
    tab.get_by_label(f"Select {name}", exact=True).check()
    tab.get_by_role("group", name="Selection").get_by_role("button", name=tool).click()


def in_dialog(tab, button):
    tab.get_by_role("dialog").get_by_role("button", name=button, exact=True).click()


def drop(tab, *files):
    """Through the debugger, which gives the page real files and folders as the desktop would."""
    box = tab.locator("#listing").bounding_box()
    dragged = {"items": [], "files": list(map(str, files)), "dragOperationsMask": 1}
    debugger = tab.context.new_cdp_session(tab.page)
    for step in ("dragEnter", "dragOver", "drop"):
        debugger.send(
            "Input.dispatchDragEvent", {"type": step, "x": box["x"] + 20, "y": box["y"] + 20, "data": dragged}
        )


def test_from_a_new_collection_to_shared_files(tab, hub, user, workspace, tmp_path):
    (tmp_path / "run 1" / "empty").mkdir(parents=True)
    (tmp_path / "run 1" / "50% #1 é.txt").write_text("awkward")
    (counts := tmp_path / "counts.csv").write_text("site,count\nA,7\n")
    name = unique("Dune survey ")
    collection = below(f"{hub.url}/api/webdav", name)

    tab.sign_in(user).visit("/collections")
    tab.get_by_role("button", name="New collection").click()
    tab.get_by_label("Name", exact=True).fill(name)
    tab.get_by_label("Description").fill("Plant counts along the coast")
    in_dialog(tab, "Create collection")
    expect(tab.locator(".flash")).to_contain_text("The collection is ready")
    tab.check("browser-empty")

    drop(tab, tmp_path / "run 1", counts)
    expect(tab.locator("#uploads")).to_contain_text("2 of 2 files uploaded")
    expect(row(tab, "counts.csv")).to_be_visible()
    assert ok(user.get(below(collection, "run 1/50% #1 é.txt"))).text == "awkward"

    counts.write_text("site,count\nA,8\n")
    tab.choose_files(counts)
    expect(tab.get_by_role("dialog")).to_contain_text("“counts.csv” is here already")
    in_dialog(tab, "Upload")
    expect(tab.locator("#uploads")).to_contain_text("1 of 1 file uploaded")
    tab.get_by_role("link", name="counts.csv").click()
    expect(tab.locator("#panel")).to_contain_text("Version 2")
    tab.check("browser")
    tab.locator("#uploads").get_by_role("button", name="Close").click()
    tab.get_by_role("button", name="Restore version 1").click()
    expect(tab.locator("#panel")).to_contain_text("Version 3")

    tab.get_by_role("button", name="Preview").click()
    expect(tab.get_by_role("dialog").get_by_role("cell")).to_have_text(["A", "7"])
    tab.keyboard.press("Escape")
    tab.get_by_role("button", name="Make link").click()
    expect(tab.locator("#new-link")).to_be_visible()
    assert ok(hub.anonymous.get(tab.locator("#new-link-address").inner_text())).text == "site,count\nA,7\n"

    tab.get_by_role("link", name="run 1").click()
    expect(row(tab, "empty")).to_be_visible()
    tab.go_back()
    expect(row(tab, "counts.csv")).to_be_visible()

    for section in ("Sharing", "Settings"):
        tab.get_by_role("link", name=section, exact=True).click()
        tab.wait_for_url(f"**tab={section.lower()}")
        tab.check(f"collection-{section.lower()}")
    tab.get_by_label("Metadata published").check()
    tab.get_by_role("button", name="Save mode").click()
    in_dialog(tab, "Save mode")
    expect(tab.locator(".flash")).to_contain_text("saved")
    tab.visit(f"/collections?q={name}")
    expect(tab.get_by_role("row").last).to_contain_text("Plant counts along the coast")
    tab.check("collections")


def test_arranging_files(tab, user, workspace):
    collection = new_collection(user, workspace, {"a.txt": b"a", "b.txt": b"b", "<img src=x>.txt": b"c"})
    tab.sign_in(user).visit(page_of(collection))
    tab.expect_refusal(405)

    tab.get_by_role("button", name="New folder").click()
    tab.keyboard.type("kept\n")
    expect(row(tab, "kept")).to_be_visible()

    tab.get_by_label("Select a.txt").press("Space")
    tab.keyboard.press("F2")
    tab.keyboard.type("b\n")
    expect(tab.get_by_role("dialog").get_by_role("alert")).to_contain_text("Another item has the name “b.txt”")
    expect(tab.get_by_label("New name")).to_have_value("b.txt")
    tab.get_by_label("New name").fill("first.txt")
    tab.keyboard.press("Enter")
    expect(row(tab, "first.txt")).to_be_visible()

    use_tool(tab, "b.txt", "Copy")
    expect(tab.get_by_role("dialog").get_by_role("button", name="kept")).to_be_visible()
    tab.check("browser-copy")
    in_dialog(tab, "Copy here")
    expect(row(tab, "b (2).txt")).to_be_visible()
    use_tool(tab, "b (2).txt", "Move")
    in_dialog(tab, "kept")
    expect(tab.locator("#folders strong")).to_have_text("kept")
    in_dialog(tab, "Move here")
    expect(row(tab, "b (2).txt")).to_have_count(0)

    use_tool(tab, "b.txt", "Delete")
    in_dialog(tab, "Delete")
    expect(row(tab, "b.txt")).to_have_count(0)
    tab.get_by_label("Show deleted").check()
    expect(row(tab, "b.txt")).to_contain_text("Deleted")
    use_tool(tab, "b.txt", "Undelete")
    expect(row(tab, "b.txt")).not_to_contain_text("Deleted")

    tab.get_by_label("Select kept").check()
    with tab.expect_download() as download:
        use_tool(tab, "first.txt", "Download")
    assert sorted(zipfile.ZipFile(download.value.path()).namelist()) == ["first.txt", "kept/", "kept/b (2).txt"]
    tab.get_by_role("button", name="Clear the selection").click()
    tab.get_by_label("Filter by name").fill("IMG")
    expect(tab.locator("#listing tbody a")).to_have_text(["<img src=x>.txt"])


@pytest.fixture
def large_file(tmp_path):
    (file := tmp_path / "scan.bin").write_bytes(bytes(range(256)) * (17 * MIB // 256))
    return file


def test_a_large_upload_goes_on_after_a_pause_and_a_reload(tab, user, workspace, large_file):
    collection = new_collection(user, workspace)
    offsets, held = [], []

    def hold_the_second_part_once(route):
        if route.request.method == "PATCH":
            offsets.append(int(route.request.headers["upload-offset"]))
        return held.append(route) if offsets == [0, 8 * MIB] and not held else route.continue_()

    tab.sign_in(user).visit(page_of(collection))
    tab.route("**/api/uploads/*", hold_the_second_part_once)
    tab.on("dialog", lambda question: question.accept())
    with tab.expect_request(lambda request: request.headers.get("upload-offset") == str(8 * MIB)):
        tab.choose_files(large_file)
    tab.get_by_role("button", name="Pause").click()
    expect(tab.locator("#uploads")).to_contain_text("8.4 MB of 17.8 MB")
    assert not names(user, collection)

    tab.reload()
    tab.choose_files(large_file)
    expect(row(tab, "scan.bin")).to_be_visible()

    assert offsets == [0, 8 * MIB, 8 * MIB, 16 * MIB]
    assert history(user, below(collection, "scan.bin")) == [large_file.read_bytes()]


def test_a_chosen_folder_arrives_and_a_cancelled_upload_leaves_nothing(tab, user, workspace, large_file, tmp_path):
    (folder := tmp_path / "run 2").mkdir()
    (folder / "notes.txt").write_text("calm")
    collection = new_collection(user, workspace)
    tab.sign_in(user).visit(page_of(collection))
    with tab.expect_file_chooser() as chooser:
        tab.get_by_role("button", name="Upload folder").click()
    chooser.value.set_files(folder)
    expect(row(tab, "run 2")).to_be_visible()
    assert ok(user.get(below(collection, "run 2/notes.txt"))).text == "calm"

    tab.route("**/api/uploads/*", lambda route: None if route.request.method == "PATCH" else route.continue_())
    with tab.expect_request(lambda request: request.method == "PATCH"):
        tab.choose_files(large_file)
    tab.locator("#uploads").get_by_role("button", name="Cancel").click()
    with tab.expect_response(lambda answer: answer.request.method == "DELETE") as given_up:
        in_dialog(tab, "Cancel the uploads")
    ok(user.head(given_up.value.url, headers={"Tus-Resumable": "1.0.0"}), 404)
    assert names(user, collection) == ["run 2"]


def test_a_lost_connection_is_retried_and_a_refusal_is_explained(tab, hub, user, workspace):
    collection = new_collection(user, workspace)
    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 10}))
    tab.sign_in(user).visit(page_of(collection))
    tab.expect_refusal(507)
    tab.expect_refusal(502)
    tab.route("**/fits.txt", lambda route: route.fulfill(status=502), times=1)

    sizes = {"fits.txt": 5, "too large.txt": 50}
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": b"x" * size} for name, size in sizes.items()]
    tab.choose_files(chosen)
    expect(tab.locator("#uploads")).to_contain_text("1 of 2 files uploaded · 1 failed")
    expect(tab.locator("#uploads .error")).to_contain_text("quota")

    ok(hub.admin.delete("/api/quotas/", params={"workspace": workspace}))
    tab.get_by_role("button", name="Try again").click()
    expect(row(tab, "too large.txt")).to_be_visible()


def test_many_small_files_go_in_one_request_and_one_refusal_spares_the_rest(tab, hub, user, workspace):
    collection, sent = new_collection(user, workspace), []
    tab.sign_in(user).visit(page_of(collection))
    tab.on("request", lambda request: "/api/webdav/" in request.url and sent.append(request.method))

    def choose(*file_names):
        tab.choose_files([{"name": each, "mimeType": "text/plain", "buffer": each.encode()} for each in file_names])

    first = ['50%ab "é".csv', *(f"{number}.txt" for number in range(11))]
    choose(*first)
    expect(tab.locator("#uploads")).to_contain_text("12 of 12 files uploaded")
    assert (sent, sorted(names(user, collection))) == (["POST"], sorted(first))
    stored = ok(user.get(below(collection, first[0])))
    assert (stored.text, stored.headers["content-type"].partition(";")[0]) == (first[0], "text/csv")

    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 200}))
    tab.expect_refusal(507)
    choose("too large" * 20, *(f"more {number}" for number in range(9)))
    expect(tab.locator("#uploads")).to_contain_text("9 of 10 files uploaded · 1 failed")


def test_a_manager_runs_a_workspace_and_their_account(tab, hub, user):
    workspace, colleague = hub.new_workspace(user, role="Manager"), hub.new_user()
    new_collection(user, workspace, {"a.txt": b"a"})
    tab.sign_in(user).visit("/workspaces")
    tab.check("workspaces")
    tab.locator("tbody a").first.click()

    tab.get_by_role("link", name="Settings").click()
    tab.get_by_role("textbox", name="Description").fill("We study **dunes**.")
    tab.check("workspace-settings")
    tab.get_by_role("button", name="Save").click()
    expect(tab.locator("main strong")).to_have_text("dunes")
    tab.check("workspace")

    tab.get_by_role("link", name="Members").click()
    tab.get_by_label("Add a person").fill(colleague.username)
    tab.keyboard.press("Enter")
    expect(tab.locator(".flash")).to_have_text(f"{colleague.username} is now a member.")
    tab.check("workspace-members")

    tab.visit("/account")
    tab.check("account")
    tab.get_by_role("main").get_by_role("link", name="API tokens").click()
    tab.get_by_label("Name").fill("rclone on my laptop")
    tab.keyboard.press("Enter")
    bearer = {"Authorization": f"Bearer {tab.locator('#secret').inner_text()}"}
    assert ok(hub.anonymous.get("/api/users/current", headers=bearer)).json()["id"] == user.id
    tab.emulate_media(color_scheme="dark")
    tab.check("tokens-dark")
    tab.get_by_role("button", name="Revoke").click()
    in_dialog(tab, "Revoke")
    expect(tab.locator(".flash")).to_be_visible()
    ok(hub.anonymous.get("/api/users/current", headers=bearer), 401)
