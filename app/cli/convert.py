import time
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from app.cli.reporting import printable

if TYPE_CHECKING:
    from connectors.formats.accounting import Account
    from connectors.formats.conversion import Conversion

_SECONDS_FOR_A_HINT = 2
_SHOWN_CHARACTERS = 100


def _list_formats(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if not wanted:
        return
    from connectors.formats import FORMATS
    from connectors.formats.citation import STYLES

    for each in FORMATS.values():
        abilities = ", ".join(word for word, able in (("read", each.reader), ("write", each.writer)) if able)
        click.echo(f"{each.name:<20}{abilities:<13}{each.label}")
    for name, style in STYLES.items():
        click.echo(f"{'citation-' + name:<20}{'write':<13}Citation in {style.label} style")
    context.exit()


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option("--to", "target", metavar="FORMAT", help="The format to write.")
@click.option("--from", "source", metavar="FORMAT", help="Insist on this input format instead of detecting it.")
@click.option("--output", "-o", type=click.Path(path_type=Path), help="A file, or a folder for several records.")
@click.option("--encoding", help="The input's character encoding, if it is not UTF-8 and does not say so itself.")
@click.option("--default-type", metavar="TYPE", help="The resourceTypeGeneral of records that have none.")
@click.option("--report", is_flag=True, help="List the values that reach no field, and those that --to cannot hold.")
@click.option(
    "--list", is_flag=True, is_eager=True, expose_value=False, callback=_list_formats, help="List the formats."
)
def convert(
    file: BinaryIO,
    target: str | None,
    source: str | None,
    output: Path | None,
    encoding: str | None,
    default_type: str | None,
    report: bool = False,
) -> None:
    """Convert a metadata file to another format.

    FILE may also be an OAI-PMH record or response, or - for standard input. No server is needed.
    """
    from connectors import formats
    from connectors.formats.conversion import CITATION, Conversion

    if not (target or report):
        raise click.UsageError("Missing option '--to'. Name a format, or ask for --report alone.")
    conversion = Conversion(file.read(), source, target, formats.ReadOptions(default_type), encoding)
    if target and target.startswith(CITATION):
        _deliver([b"".join(conversion.documents())], "txt", output)
    elif target:
        chosen, documents = formats.format_named(target), conversion.documents()
        _deliver([b"\n".join(documents)] if chosen.concatenates else documents, chosen.extension, output)
        if not report and _loses_values(conversion):
            click.echo("Some values were not carried over. Add --report to list them.", err=True)
    if report:
        # Standard output may be taken by the document.
        click.echo("\n".join(_report(conversion, target)), err=bool(target and not output))


def _loses_values(conversion: "Conversion") -> bool:
    deadline = time.monotonic() + _SECONDS_FOR_A_HINT
    for each in conversion.reports(_SECONDS_FOR_A_HINT):
        if each.unread.unused or each.unwritten.unused:
            return True
        if time.monotonic() > deadline:
            break
    return False


def _report(conversion: "Conversion", target: str | None) -> list[str]:
    lines = []
    for number, (dataset, unread, unwritten) in enumerate(conversion.reports(), 1):
        lines.append(printable(f"Record {number}: {dataset.title or 'without a title'}"))
        lines += _section(unread, "Not used", "Every value was read.")
        lines += _section(unwritten, f"{target} cannot hold", f"{target} holds all that was read.") if target else []
    return lines


def _section(account: "Account", heading: str, otherwise: str) -> list[str]:
    lines = [f"  {heading}:"] if account.unused else [f"  {otherwise}"] if account.complete else []
    for path, text in account.unused:
        lines.append(printable(f"    {path}: {text[:_SHOWN_CHARACTERS]}{'…' if len(text) > _SHOWN_CHARACTERS else ''}"))
    return lines if account.complete else [*lines, "  The record is too large to examine all of its values."]


def _deliver(documents: list[bytes], extension: str, output: Path | None) -> None:
    if output and (len(documents) > 1 or output.is_dir()):
        paths = [
            output / f"{number:0{len(str(len(documents)))}}.{extension}" for number in range(1, len(documents) + 1)
        ]
        if taken := next((each for each in paths if each.exists()), None):
            raise click.ClickException(f"{taken} already exists. Choose an empty folder.")
        output.mkdir(parents=True, exist_ok=True)
        for path, document in zip(paths, documents, strict=True):
            path.write_bytes(document)
    elif len(documents) > 1:
        raise click.ClickException(f"The file holds {len(documents)} records. Name a folder for them with --output.")
    elif output:
        output.write_bytes(documents[0])
    else:
        click.echo(documents[0], nl=False)
