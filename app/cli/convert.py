from pathlib import Path
from typing import BinaryIO

import click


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
@click.option("--to", "target", required=True, metavar="FORMAT", help="The format to write.")
@click.option("--from", "source", metavar="FORMAT", help="Insist on this input format instead of detecting it.")
@click.option("--output", "-o", type=click.Path(path_type=Path), help="A file, or a folder for several records.")
@click.option("--encoding", help="The input's character encoding, if it is not UTF-8 and does not say so itself.")
@click.option("--default-type", metavar="TYPE", help="The resourceTypeGeneral of records that have none.")
@click.option(
    "--list", is_flag=True, is_eager=True, expose_value=False, callback=_list_formats, help="List the formats."
)
def convert(
    file: BinaryIO, target: str, source: str | None, output: Path | None, encoding: str | None, default_type: str | None
) -> None:
    """Convert a metadata file to another format.

    FILE may also be an OAI-PMH record or response, or - for standard input. No server is needed.
    """
    from connectors import formats
    from connectors.formats.citation import cite

    datasets = formats.read_all(file.read(), source, formats.ReadOptions(default_type), encoding=encoding)
    if target.startswith("citation-"):
        citations = [cite(each, target.removeprefix("citation-")) + "\n" for each in datasets]
        _deliver(["".join(citations).encode()], "txt", output)
        return
    chosen = formats.format_named(target)
    documents = [formats.write(each, target) for each in datasets]
    _deliver([b"\n".join(documents)] if chosen.concatenates else documents, chosen.extension, output)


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
