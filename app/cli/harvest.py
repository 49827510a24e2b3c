"""`fairhaven harvest`: other repositories as sources of a running hub."""

import time
from typing import Any

import click

from app.cli.remote import Remote, hub_options
from app.cli.reporting import printable, progress_console

_SOURCES, _RUNS = "/api/harvest/sources", "/api/harvest/runs"
_COUNTS = ("added", "updated", "unchanged", "deleted", "repaired", "skipped", "failed")
_NO_SOURCES = "There are no sources yet. Add one with `fairhaven harvest add`."
_SHOWN_FAILURES = 20
_SHOWN_PATHS = 10
_POLL_SECONDS = 0.3


@click.group()
def harvest() -> None:
    """Gather the records of other repositories."""


@harvest.command()
@click.argument("name")
@click.argument("address", metavar="URL")
@click.option("--protocol", type=click.Choice(["oai-pmh", "fdp"]), default="oai-pmh", show_default=True)
@click.option("--prefix", help="The metadata prefix. [default: the richest on offer]")
@click.option("--set", "sets", multiple=True, help="Take this set only. May be repeated.")
@click.option("--schedule", help="hourly, daily, weekly, monthly or five cron fields (UTC).")
@click.option("--private", is_flag=True, help="Keep its records from the public.")
@click.option("--repository-id", help="Its entry in re3data, FAIRsharing or OpenDOAR, as in re3data:r3d100000001.")
@click.option("--default-type", help="The resourceTypeGeneral of records that give none.")
@click.option("--default-discipline", help="The discipline of records that give none.")
@click.option("--source-user", help="Sign in to the source as this user. The password is asked for.")
@click.option("--run", "run_now", is_flag=True, help="Harvest it at once.")
@hub_options
def add(remote: Remote, name: str, address: str, source_user: str | None, run_now: bool, **options: Any) -> None:
    """Add the OAI-PMH endpoint, FAIR Data Point or DCAT catalog at URL."""
    fields = {
        "name": name,
        "url": address,
        "protocol": options["protocol"],
        "metadataPrefix": options["prefix"],
        "sets": list(options["sets"]),
        "schedule": options["schedule"],
        "private": options["private"],
        "repositoryId": options["repository_id"],
        "defaultType": options["default_type"],
        "defaultDiscipline": options["default_discipline"],
        "username": source_user,
        "password": source_user
        and click.prompt(f"Password for {source_user} at the source", hide_input=True, err=True),
    }
    given = {key: value for key, value in fields.items() if value or key in ("name", "url")}
    source = remote.request("POST", _SOURCES, json=given).json()
    click.echo(f"Added {source['name']} ({source['id']}).")
    if run_now and not _harvest(remote, source, {}):
        raise SystemExit(1)


@harvest.command()
@click.argument("names", metavar="[SOURCE]...", nargs=-1)
@click.option(
    "--mode",
    type=click.Choice(["incremental", "full", "reconcile", "remap"]),
    default="incremental",
    show_default=True,
    help="Fetch what changed, fetch everything, compare identifiers, or read the stored documents again.",
)
@click.option("--force", is_flag=True, help="Remove vanished records however many they are.")
@hub_options
def run(remote: Remote, names: tuple[str, ...], mode: str, force: bool) -> None:
    """Harvest the sources with these names or ids, or all. Exits with 1 unless every run succeeds."""
    known = remote.request("GET", _SOURCES).json()
    chosen = [_named(known, name) for name in names] or known
    if not chosen:
        raise click.ClickException(_NO_SOURCES)
    succeeded = [_harvest(remote, source, {"mode": mode, "force": force}) for source in chosen]
    if not all(succeeded):
        raise SystemExit(1)


@harvest.command("list")
@hub_options
def list_sources(remote: Remote) -> None:
    """Show the sources, and how each one's last run went."""
    from rich.console import Console
    from rich.table import Column, Table

    sources = remote.request("GET", _SOURCES).json()
    if not sources:
        click.echo(_NO_SOURCES)
        return
    headings = ("Source", "Protocol", "Address", "Records", "Schedule", "Last run")
    table = Table(*(Column(each, overflow="fold") for each in headings), box=None, pad_edge=False)
    for each in sources:
        name, last = each["name"] + (" (private)" if each["private"] else ""), each["lastRun"]
        outcome = f"{last['createdAt'][:16].replace('T', ' ')} {last['status']}: {_counts(last)}" if last else "never"
        table.add_row(name, each["protocol"], each["url"], f"{each['records']:,}", each["schedule"] or "", outcome)
    console = Console(markup=False, emoji=False, highlight=False)
    # In a pipe, each source stays on one line.
    console.width = console.width if console.is_terminal else 10_000
    console.print(table)


def _named(sources: list[dict[str, Any]], name: str) -> dict[str, Any]:
    for source in sources:
        if name.lower() in (source["id"], source["name"].lower()):
            return source
    raise click.ClickException(f"There is no source {name}. `fairhaven harvest list` shows them.")


def _harvest(remote: Remote, source: dict[str, Any], request: dict[str, Any]) -> bool:
    state = _follow(remote, source, remote.request("POST", f"{_SOURCES}/{source['id']}/runs", json=request).json())
    click.echo(f"{source['name']}: {state['status']}. {_counts(state)}.")
    for note in filter(None, [state["message"], *state["warnings"]]):
        click.echo(f"  {printable(note)}")
    for failure in state["failures"][:_SHOWN_FAILURES]:
        click.echo(printable(f"  {failure['identifier'] or '(no identifier)'}: {failure['reason']}"))
    if state["failed"] > _SHOWN_FAILURES:
        click.echo(f"  The others are listed at {remote.url}{_RUNS}/{state['id']}/failures")
    _show_unused(remote, state)
    return bool(state["status"] == "succeeded")


def _show_unused(remote: Remote, state: dict[str, Any]) -> None:
    unused = state.get("unused", [])
    for each in unused[:_SHOWN_PATHS]:
        click.echo(printable(f"  {each['path']}: {each['records']:,} of {state['sampled']:,} records, not used"))
    if len(unused) > _SHOWN_PATHS:
        click.echo(
            f"  {len(unused) - _SHOWN_PATHS} more unused paths are listed at {remote.url}/manage/runs/{state['id']}"
        )


def _follow(remote: Remote, source: dict[str, Any], state: dict[str, Any]) -> dict[str, Any]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = progress_console()
    name, counts = (TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[counts]}"))
    columns = name, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), counts
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(source["name"], total=None, counts="queued")
        while not state["finishedAt"]:
            try:
                time.sleep(_POLL_SECONDS)
            except KeyboardInterrupt:
                raise click.ClickException("The hub carries on. Give the same command to follow it again.") from None
            state = remote.request("GET", f"{_RUNS}/{state['id']}").json()
            done = sum(state[each] for each in _COUNTS if each != "repaired")
            progress.update(task, completed=done, total=state["expected"], counts=_counts(state))
    return state


def _counts(state: dict[str, Any]) -> str:
    return ", ".join(f"{state[each]:,} {each}" for each in _COUNTS if state[each]) or "nothing new"
