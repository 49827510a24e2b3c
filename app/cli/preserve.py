import time
from typing import Any
from urllib.parse import quote

import click

from app.cli.remote import Remote, hub_options
from app.cli.reporting import printable

_API = "/api/preservation"
_OPEN = ("pending", "in_progress")
_WAIT = click.option("--wait", is_flag=True, help="Wait for the outcome, and fail unless it is archived.")


@click.group()
def preserve() -> None:
    """Have datasets archived, and look after the archival bot."""


@preserve.command()
@click.argument("dataset")
@click.option("--bot", help="The id or name of a registered peer. [default: the hub's own bot]")
@_WAIT
@hub_options
def request(remote: Remote, dataset: str, bot: str | None, wait: bool) -> None:
    """Ask for DATASET, an IRI, to be archived. Run again, it shows the request that is still open."""
    answer = remote.request("POST", f"{_API}/requests", json={"dataset": dataset, "bot": bot}, allow=(409,))
    made = answer.json()
    if answer.status_code == 409 and not made.get("details"):
        raise click.ClickException(made["message"])
    _show(remote, made if answer.is_success else _get(remote, "requests", made["details"]["id"]), wait)


@preserve.command()
@click.argument("dataset_or_request", required=False)
@_WAIT
@hub_options
def status(remote: Remote, dataset_or_request: str | None, wait: bool) -> None:
    """Show a request, the latest for a dataset, or the latest 100 for all your datasets."""
    if dataset_or_request:
        _show(remote, _requests(remote, dataset_or_request)[0], wait)
        return
    for each in remote.request("GET", f"{_API}/requests").json():
        _line(each["id"], each["status"], each["dataset"], each["archiveUrl"])


@preserve.command()
@click.argument("dataset_or_request")
@hub_options
def cancel(remote: Remote, dataset_or_request: str) -> None:
    """Take back a request, or all that are open for a dataset."""
    found = _requests(remote, dataset_or_request)
    for each in [each for each in found if each["status"] in _OPEN] or found[:1]:
        _show(remote, remote.request("DELETE", f"{_API}/requests/{each['id']}").json(), wait=False)


@preserve.command()
@click.argument("offer", required=False)
@click.option("--state", help="Only Offers in this state, such as held or failed.")
@hub_options
def offers(remote: Remote, offer: str | None, state: str | None) -> None:
    """List the bot's latest Offers, or show the steps and deposits of one."""
    if offer:
        _show_offer(_get(remote, "offers", offer))
        return
    for each in remote.request("GET", f"{_API}/offers", params={"state": state} if state else {}).json():
        _line(each["id"], each["state"], each["landingPage"], each["archiveUrl"])


@preserve.command()
@click.argument("offer")
@hub_options
def retry(remote: Remote, offer: str) -> None:
    """Start the failed deposits of OFFER again, or end its wait after an outage."""
    _show_offer(remote.request("POST", f"{_API}/offers/{quote(offer, safe='')}/retry").json())


@preserve.command()
@click.argument("offer")
@click.argument("finding", type=click.Choice(["archived", "absent", "failed", "pending"]))
@click.option("--archive", help="Which archive, when more than one deposit is in doubt.")
@click.option("--archive-url", help="Where you found the deposit. Needed for `archived`.")
@hub_options
def settle(remote: Remote, offer: str, finding: str, archive: str | None, archive_url: str | None) -> None:
    """Say what you found in the archive, of a deposit whose outcome the bot does not know.

    `absent` sends it again, `failed` gives it up, and `pending` goes on asking the archive.
    """
    held = _get(remote, "offers", offer)
    doubtful = [x for x in held["deposits"] if x["status"] == "unknown" and archive in (None, x["archive"])]
    if len(doubtful) != 1:
        raise click.ClickException("Name the archive with --archive." if doubtful else "No such deposit is in doubt.")
    path = f"{_API}/offers/{held['id']}/deposits/{doubtful[0]['id']}/settle"
    _show_offer(remote.request("POST", path, json={"finding": finding, "archiveUrl": archive_url}).json())


def _get(remote: Remote, kind: str, key: str) -> Any:
    return remote.request("GET", f"{_API}/{kind}/{quote(key, safe='')}").json()


def _requests(remote: Remote, dataset_or_request: str) -> list[Any]:
    if "://" not in dataset_or_request:
        return [_get(remote, "requests", dataset_or_request)]
    if found := list(remote.request("GET", f"{_API}/requests", params={"dataset": dataset_or_request}).json()):
        return found
    raise click.ClickException("Nobody has asked for this dataset to be archived.")


def _show(remote: Remote, shown: Any, wait: bool) -> None:
    _line(shown["id"], shown["status"], shown["archiveUrl"], shown["summary"])
    while wait and shown["status"] in _OPEN:
        time.sleep(0.5)
        before, shown = shown, _get(remote, "requests", shown["id"])
        if (shown["status"], shown["summary"]) != (before["status"], before["summary"]):
            _line(shown["id"], shown["status"], shown["archiveUrl"], shown["summary"])
    if wait and shown["status"] != "archived":
        raise click.ClickException(f"The request ended as {shown['status']}.")


def _show_offer(offer: Any) -> None:
    _line(offer["id"], offer["state"], offer["landingPage"], offer["progress"], offer["summary"])
    for step in offer["steps"]:
        attempts = step["attempts"] > 1 and f"attempt {step['attempts']}"
        _line(" ", step["startedAt"][:19], f"{step['status']:7}", step["name"], step["archive"], attempts, step["note"])
    for deposit in offer["deposits"]:
        _line(deposit["archive"], deposit["status"], deposit["archiveUrl"] or deposit["receipt"], deposit["message"])


def _line(*parts: object) -> None:
    click.echo(printable("  ".join(str(part) for part in parts if part), instead=" "))
