from pathlib import Path

import click

from app.cli.local import site_options

_COLUMNS = ("subject", "predicate", "message", "value")


@click.group()
def model() -> None:
    """Work with the site's metadata model."""


@model.command()
@site_options
@click.argument("vocabulary", required=False, type=click.Path(dir_okay=False, path_type=Path))
def check(data: Path | None, config: Path | None, vocabulary: Path | None) -> None:
    """Check a model, and list the stored entities that it would make invalid.

    VOCABULARY is the file to try; the default is the configured one. Nothing is changed, and the hub may be running.
    """
    from app.assembly import assemble
    from app.metadata import model as models
    from app.metadata import validation
    from app.metadata.names import Names
    from app.settings import load_settings

    settings = load_settings(config, data=data, vocabulary=vocabulary)
    loaded = models.load(settings.vocabulary, strict=False)
    for warning in loaded.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"The model is well-formed, and has {len(loaded.classes)} classes.", err=True)
    if not settings.database_url and not any(settings.data.glob("*.sqlite")):
        if data:
            raise click.ClickException(f"There is no hub in {data}.")
        click.echo(f"There is no hub in {settings.data}, so no entities were checked. See --data.", err=True)
        return
    invalid = set()
    with assemble(settings) as hub, hub.read() as db:
        for violation in validation.of_everything(db, loaded):
            found = violation.spelled_out(Names(db))
            invalid.add(violation.subject)
            click.echo("\t".join(" ".join((found[part] or "").split()) for part in _COLUMNS))
    if invalid:
        raise click.ClickException(f"Stored entities that do not fit this model: {len(invalid)}.")
    click.echo("All stored entities fit it.", err=True)
