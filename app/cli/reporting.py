"""What several commands print alike."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from rich.console import Console

    from app.operations.contents import Tally


def progress_console(*, soft_wrap: bool = False) -> "Console":
    """Standard error, so that standard output holds only the result. Brackets in a name are not markup."""
    from rich.console import Console

    return Console(stderr=True, markup=False, highlight=False, soft_wrap=soft_wrap)


def printable(text: str, instead: str = "") -> str:
    """A stranger's words must not steer the terminal."""
    return "".join(each if each.isprintable() else instead for each in text)


def show_findings(tally: "Tally") -> None:
    for note in tally.notes:
        click.echo(f"Note: {note}")
    for problem in tally.problems:
        click.echo(f"Problem: {problem}")


def amount(tally: "Tally") -> str:
    return f"{tally.files} files ({tally.bytes} bytes)"
