"""What `fairhaven publish` prints: results on standard output, one to a line, and all else on standard error."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

import click

from app.cli.reporting import printable, progress_console
from fairhaven import Plan, PreviewLink, Publication

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_LISTED_BEFORE_ASKING = 15
_DOI_REMARKS = {
    "coming": "It gets a DOI when it is published. To cite it before then, add --reserve-doi.",
    "reserved": "The DOI {} is reserved. It resolves once the dataset is published.",
    "pending": "The DOI {} is being registered, and resolves shortly.",
    "failed": "The DOI {} could not be registered. The hub's page of identifiers says why.",
}


class Output:
    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._tasks: dict[str, TaskID] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def progress(self, stage: str, done: int, total: int) -> None:
        if self._bar is None:
            from rich import progress

            sizes = progress.DownloadColumn(), progress.TransferSpeedColumn(), progress.TimeRemainingColumn()
            columns = progress.TextColumn("{task.description}"), progress.BarColumn(), *(sizes if total else ())
            self._bar, self._tasks = progress.Progress(*columns, console=progress_console(), transient=not total), {}
            self._bar.start()
        if stage not in self._tasks:
            self._tasks[stage] = self._bar.add_task(stage)
        self._bar.update(self._tasks[stage], completed=done, total=total or None)

    def stop(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar = None

    def say(self, text: str, *, err: bool = True) -> None:
        self.stop()
        click.echo("\n".join(map(printable, text.split("\n"))), err=err)

    def line(self, name: str, value: object) -> None:
        self.say(f"{name}: {value}", err=False)

    def remarks(self, plan: Plan, *, err: bool = True) -> None:
        for text in _remarks(plan):
            self.say(text, err=err)

    def summary(self, plan: Plan, *, listed: int | None = _LISTED_BEFORE_ASKING, err: bool = True) -> None:
        self.say("\n".join(_summary(plan, listed)), err=err)

    def dry_run(self, plan: Plan) -> None:
        self.remarks(plan, err=False)
        self.summary(plan, listed=None, err=False)
        self.say("This was a dry run. Nothing was changed.", err=False)

    def uploaded(self, plan: Plan) -> None:
        sent, total = len(plan.to_send), len(plan.files)
        self.say(f"Uploaded {sent} of {total} files; {total - sent} were there already.")
        if plan.to_remove:
            self.say(f"This version goes without {', '.join(plan.to_remove[:_LISTED_BEFORE_ASKING])}.")

    def result(self, made: Publication, link: PreviewLink | None, *, is_done: bool) -> None:
        if is_done:
            self.line("Dataset", made.iri)
        for name, value in (("DOI", made.doi), ("All versions", made.concept_doi), ("Preview", link and link.url)):
            if value:
                self.say(f"{name}: {value}", err=not is_done and name != "Preview")
        if made.doi_status in _DOI_REMARKS:
            self.say(_DOI_REMARKS[made.doi_status].format(made.doi))
        if made.state == "draft" and not made.in_review:
            self.say("It is a draft, and not public. To publish it, run this again without --draft.")


def _remarks(plan: Plan) -> Iterator[str]:
    yield from (f"Leaving out {path} ({why})" for path, why in plan.left_out.items())
    if set(plan.left_out.values()) - {"excluded"}:
        yield "To publish any of that on purpose, name it with --include."
    for name in dict.fromkeys(plan.sources.values()):
        yield f"From {name}: {', '.join(field for field, source in plan.sources.items() if source == name)}"
    yield from plan.notes


def _summary(plan: Plan, listed: int | None) -> Iterator[str]:
    from rich.filesize import decimal

    sizes, to_send = {name: path.stat().st_size for name, path in plan.files.items()}, set(plan.to_send)
    place = f"a new version of {plan.collection}" if plan.starts_version else f"the collection {plan.collection}"
    yield f"Files: {len(sizes)}, {decimal(sum(sizes.values()))}, in {place}"
    for name in sorted(sizes, key=lambda each: each not in to_send)[:listed]:
        yield f"  {name}  {decimal(sizes[name])}{'' if name in to_send else '  (there already)'}"
    if listed and len(sizes) > listed:
        yield f"  and {len(sizes) - listed} more, which --dry-run lists"
    yield from (f"  {name}  (removed)" for name in plan.to_remove[:listed])
    yield f"Citation: {plan.citation}"
    yield f"Licence: {plan.outcome.get('license') or 'none yet'}"
    yield f"Access: {plan.access}"
    for edit in (plan.earlier or {}).get("keptEdits", ()):
        yield f"The {edit['field']} stays as edited on the hub, unless you add --update."
