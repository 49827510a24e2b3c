"""What the commands for recovery have in common."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from app.operations.contents import Tally
    from app.store.hub import Hub


@contextmanager
def unopened_hub(data: Path | None, config: Path | None, *, may_be_new: bool = False) -> Iterator["Hub"]:
    """A hub whose database has been neither recovered nor migrated. Its progress goes to standard error."""
    from app.assembly import assemble
    from app.settings import load_settings

    settings = load_settings(config, data=data)
    if not (may_be_new or settings.database_url or settings.transaction_log or settings.data.is_dir()):
        raise click.ClickException(f"There is no hub in {settings.data}. Give its folder with --data.")
    logging.basicConfig(format="%(message)s")
    logging.getLogger("app").setLevel(logging.INFO)
    with assemble(settings) as hub:
        yield hub


def show_findings(tally: "Tally") -> None:
    for note in tally.notes:
        click.echo(f"Note: {note}")
    for problem in tally.problems:
        click.echo(f"Problem: {problem}")


def amount(tally: "Tally") -> str:
    return f"{tally.files} files ({tally.bytes} bytes)"
