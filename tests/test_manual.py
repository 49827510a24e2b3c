"""The manual names every setting, command and API route, and its links lead somewhere."""

import os
import re
import subprocess

import click

from app.cli import main
from app.settings import Settings
from tests.support.hubs import ok
from tests.support.outside import ROOT, tool

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXTS = [page.read_text() for page in PAGES]
MANUAL = "\n".join(TEXTS)


def commands(group, prefix):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield from commands(command, f"{prefix} {name}") if isinstance(command, click.Group) else [f"{prefix} {name}"]


def test_every_setting_is_documented():
    assert [
        name for name in Settings.model_fields if not re.search(rf"`(FAIRHAVEN_)?{name}`|^{name}:", MANUAL, re.I | re.M)
    ] == []


def test_every_command_is_documented():
    assert [command for command in commands(main, "fairhaven") if command not in MANUAL] == []


def test_every_route_is_documented(hub):
    """Pages shorten `/api/things/{id}/accept` to `/{id}/accept`, so one page must name its start and each part."""

    def documented(route):
        start, rest = re.fullmatch(r"((?:/api)?/[^/]+)(.*)", route).groups()
        parts = [start, *(part for part in rest.split("/") if "{" not in part)]
        return any(all(part in text for part in parts) for text in TEXTS)

    routes = ok(hub.admin.get("/api/schema/openapi.json")).json()["paths"]

    assert [route for route in routes if not documented(route)] == []


def test_every_link_leads_to_a_file_and_every_page_is_in_the_readme():
    targets = {
        (page, (page.parent / target).resolve())
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    }

    assert [(page.name, target.name) for page, target in targets if not target.exists()] == []
    assert set(PAGES[1:]) - {target for page, target in targets if page == PAGES[0]} == set()


def test_the_walk_through_runs_as_written(hub):
    tool("curl")
    [script] = re.findall(r"```sh\n(HUB=.*?)```", (ROOT / "docs/getting-started.md").read_text(), re.S)
    command = ["bash", "-euo", "pipefail", "-c", script.replace("http://127.0.0.1:8080", hub.url)]

    done = subprocess.run(command, env=os.environ | {"PASSWORD": hub.admin.password}, capture_output=True, text=True)

    assert done.returncode == 0, done.stdout + done.stderr
    assert '"Wild bees at one site."' in done.stdout
