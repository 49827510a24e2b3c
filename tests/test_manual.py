"""The manual and the product name the same settings, commands and routes. Its links and examples work."""

import re
import shlex
import subprocess

import click
import pytest
import yaml

from app.cli import main
from app.settings import Settings, load_settings
from app.web import application
from tests.access.rows import routes_of
from tests.support import hubs
from tests.support.outside import ROOT, tool

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)
METHODS = "GET|PUT|POST|PATCH|DELETE|PROPFIND|PROPPATCH|MKCOL|COPY|MOVE|LOCK|UNLOCK"


def text_of(page, heading=None):
    whole = (ROOT / "docs" / f"{page}.md").read_text()
    return whole.partition(f"\n## {heading}\n")[2].partition("\n## ")[0] if heading else whole


def rows(text):
    """The cells of each table row that starts with code."""
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line.startswith("| `")]


def code(text):
    return re.findall(r"`([^`]+)`", FENCED.sub("", text))


def blocks(text, language):
    return [content for kind, content in FENCED.findall(text) if kind == language]


DEFAULTS = [(name.lower(), default) for names, default, _ in rows(text_of("settings")) for name in code(names)]


def test_the_settings_page_has_each_setting_once():
    assert sorted(name for name, _ in DEFAULTS) == sorted(Settings.model_fields)


def is_the_default(name, cell):
    field, written = Settings.model_fields[name], "".join(code(cell))
    if field.default in (None, "", [], {}):
        # What the hub derives or leaves out is told in the field's description.
        return written.lower() in field.description.lower() and not written.isdigit()
    if written.endswith("…"):
        return field.default.startswith(written[:-1])
    return bool(written) and getattr(Settings(**{name: written}), name) == getattr(Settings(), name)


def test_the_documented_defaults_are_the_real_ones():
    assert [(name, cell) for name, cell in DEFAULTS if not is_the_default(name, cell)] == []


def test_no_page_names_a_setting_that_does_not_exist():
    """A name in capitals may also be a variable of a command or of the tests, or a constant in the source."""
    folders = ("app", "connectors", "deploy", "tests", "benchmarks")
    files = [each for folder in folders for each in (ROOT / folder).rglob("*.*") if each.suffix in (".py", ".yaml")]
    source = "\n".join(each.read_text() for each in files)
    known = set(map(str.upper, Settings.model_fields))
    known |= {*re.findall(r"^([A-Z_]+)(?= =|:)", source, re.M), *re.findall(r"""["' ]([A-Z0-9_]+)["':]""", source)}
    named = {each for span in code(MANUAL) for each in re.findall(r"^([A-Z]+(?:_[A-Z0-9]+)+)(?:$|[=/])", span)}

    assert {each for each in named if not {each, each.removeprefix("FAIRHAVEN_")} & known} == set()


@pytest.mark.parametrize("page", ["settings", "integrations"])
def test_the_example_settings_load(page, tmp_path):
    for example in blocks(text_of(page), "yaml"):
        (tmp_path / "site.yaml").write_text(example)
        assert load_settings(tmp_path / "site.yaml").model_fields_set >= set(yaml.safe_load(example))


def commands(group=main, prefix="fairhaven"):
    context, found = click.Context(group), {}
    for name in group.list_commands(context):
        command, words = group.get_command(context, name), f"{prefix} {name}"
        found |= commands(command, words) if isinstance(command, click.Group) else {words: command}
    return found


def test_the_table_of_commands_has_each_command_once():
    """`fairhaven bag create`, `validate` stands for two."""
    documented = []
    for names, *_ in rows(text_of("api", "Commands")):
        for name in code(names):
            documented.append(name if " " in name else f"{documented[-1].rpartition(' ')[0]} {name}")

    assert sorted(documented) == sorted(commands())


def test_no_page_names_a_command_or_option_that_does_not_exist():
    scripts = "\n".join(blocks(MANUAL, "sh")).replace("\\\n", "")
    calls = re.findall(r"(?:^|\(|bin/)(fairhaven [^|#\n]+)", "\n".join([scripts, *code(MANUAL)]), re.M)
    options = {
        name: {"--help", *(flag for each in command.params for flag in each.opts + each.secondary_opts)}
        for name, command in commands().items()
    }

    def exists(call):
        flags = set(re.findall(r"(?<= )--[a-z-]+", call))
        named = [name for name in options if f"{call} ".startswith(f"{name} ") or f"{name} ".startswith(f"{call} ")]
        return call == "fairhaven --help" or any(flags <= options[name] for name in named)

    assert calls
    assert [call for call in calls if not exists(call)] == []


def blanked(path):
    return re.sub(r"\{[^}]*\}", "{}", path)


def documented_routes():
    return [
        f"{method} {blanked(code(start)[0] + rest)}"
        for start, spans, _ in rows(text_of("api", "Routes"))
        for methods, rest in (re.fullmatch(r"([A-Z ]+?) ?(/.*|)", span).groups() for span in code(spans))
        for method in methods.split()
    ]


@pytest.fixture(scope="module")
def described(hub):
    """The routes of the OpenAPI document."""
    paths = hubs.ok(hub.admin.get("/api/schema/openapi.json")).json()["paths"]
    return {f"{method.upper()} {blanked(path)}" for path, methods in paths.items() for method in methods}


def test_the_api_page_has_each_route_once_and_each_area_of_pages(site, described):
    served = {" ".join(each.split()[:2]) for each in routes_of(site)}
    routed = {blanked(route.path_format) for route in application.routed_app(site).routes}
    below_litestar = {each for each in served if each.split()[1] not in routed}
    for_programs = {each for each in described | below_litestar if re.match(METHODS, each)}
    pages = routed - {each.split()[1] for each in described}
    areas = {"/" + path.split("/")[1] for path in pages if not path.startswith("/api/schema")}

    assert sorted(documented_routes()) == sorted(for_programs)
    assert sorted(name for names, _ in rows(text_of("api", "Pages")) for name in code(names)) == sorted(areas)


def test_no_page_names_a_route_that_does_not_exist():
    routes = [each.split()[1] for each in documented_routes()] + ["/api/schema/openapi.json"]
    patterns = [
        re.escape(route).replace(r"\{\}", "[^/]*") + ("(/.*)?" if "webdav" in route else "") for route in routes
    ]
    elsewhere = MANUAL.replace(text_of("api", "Routes"), "")
    named = re.findall(r"(?:`(?:[A-Z]+ )?|\$HUB)(/(?:api|fdp|inbox|sword\d|vault)\b[\w/{}.-]*)", elsewhere)

    def exists(path):
        return any(re.fullmatch(each, path) or re.fullmatch(each, path.rstrip("/")) for each in patterns)

    assert named
    assert [path for path in named if not exists(path)] == []


def links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", FENCED.sub("", page.read_text())):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", FENCED.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_its_heading():
    dead = [
        (page.name, target.name, anchor)
        for page in [*PAGES, ROOT / "vocabulary/README.md"]
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]

    assert dead == []


def test_the_readme_links_to_every_page():
    assert set(PAGES[1:]) <= {target for target, _ in links(README)}


def test_the_pages_that_the_source_points_to_exist():
    files = [each for folder in ("app", "connectors", "benchmarks", "deploy") for each in (ROOT / folder).rglob("*")]
    texts = [each.read_text(errors="replace") for each in files if each.is_file() and each.suffix != ".pyc"]

    assert {
        page for text in texts for page in re.findall(r"docs/[\w-]+\.md", text) if not (ROOT / page).exists()
    } == set()


def test_the_examples_run_as_written_and_in_order(start_hub):
    """Left out are the first, which sets up the shell, those that need another server, and those for a notebook."""
    tool("curl"), tool("rclone")
    pages = ["getting-started", "files", "data-model", "publishing", "harvesting", "preservation", "integrations"]
    texts = [text_of(page).partition("## Notebooks")[0] for page in [*pages, "operations"]]
    examples = [each for text in texts for each in blocks(text, "sh") if not re.search(r"\w\.example\.org", each)]
    hub = start_hub(admin_password="the-printed-password", offline=True)
    (hub.folder / "vocabulary").symlink_to(ROOT / "vocabulary")
    shell = f"""
        fairhaven() {{ {shlex.join(hubs.COMMAND)} "$@"; }}
        curl() {{ command curl --fail-with-body "$@"; }}
    """
    variables = hubs.environment(**hub.settings, port=hub.port, url=hub.url, password=hub.admin.password)
    if "database_url" in hub.settings:
        examples.pop()  # The trial restore would need a database of its own.

    done = subprocess.run(
        ["bash", "-euvo", "pipefail", "-c", "\n".join([shell, *examples[1:]])],
        cwd=hub.folder,
        env=variables,
        capture_output=True,
        text=True,
    )

    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    assert '"Wild bees at one site."' in done.stdout
    assert '"label":"north.csv"' in done.stdout
    assert (hub.folder / "bees/counts.csv").read_text() == "site,count\nA,7\n"
