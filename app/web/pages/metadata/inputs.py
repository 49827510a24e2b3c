"""The controls for a subject's properties, and saving what was put in them."""

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple
from urllib.parse import urlencode

from app.accounts.user import User
from app.metadata import terms
from app.metadata.forms import entering
from app.metadata.forms.profile import Labeller, Line, Profile
from app.metadata.graph import Graph
from app.metadata.model import Property
from app.metadata.permissions import Permissions
from app.metadata.terms import BLANK, FS, RDF
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.pages.forms import Field, Lookup
from app.web.pages.posted import Form

# Before a predicate, it names the digest of the values that the form began with.
_BEGAN = "began:"
_HINTS = {
    FS + "markdown": "You can use **bold**, lists and links.",
    RDF + "langString": "End with @nl or another tag if it is not in English.",
    terms.XSD + "dateTime": "For example 2024-03-15T09:30:00Z.",
}


class Control(NamedTuple):
    """The fields of one property, and a form that holds what they show."""

    parts: tuple[Field, Field]
    form: Form


def route(iri: str, page: str = "") -> str:
    return f"/metadata{page}?{urlencode({'iri': iri})}"


def instant(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC) if moment.tzinfo else None
    return None


def controls(db: Reader, user: User, subject: Profile, form: Form) -> list[Control]:
    """They hold what was posted, or else what is stored."""
    graph = Graph(db)
    labeller = Labeller(Permissions(graph, user))

    def label(text: str) -> str | None:
        value = labeller.value(graph.names.term(text)) if text[:1].isalpha() else None
        return value.label if value and value.described else None

    return [_control(subject, line, form, label) for line in subject.lines if line.property.editable]


def save(hub: Hub, user: User, form: Form, find: Callable[[Reader], Profile], *, is_new: bool = False) -> None:
    """Only the properties that this user changed are written. What is wrong is noted in the form."""
    with form.blame():
        try:
            with hub.write(user) as tx:
                subject = find(tx)
                entering.apply(tx, user, subject, _changed(subject, form), is_new=is_new)
        except entering.Mistakes as error:
            form.errors |= error.details


def _changed(subject: Profile, form: Form) -> dict[str, list[str]]:
    changed, overtaken = {}, {}
    for line in subject.lines:
        predicate = line.property.predicate
        began, typed, present = form.raw(_BEGAN + predicate), _tidy(form.all(predicate)), _stored(line)
        if began and _digest(typed) not in (began, _digest(present)):
            changed[predicate] = typed
            if began != _digest(present):
                now = ", ".join(f"“{each.label}”" for each in line.values) or "nothing"
                overtaken[predicate] = f"Someone has changed this meanwhile, to {now}. Save again to replace that."
                form.values[_BEGAN + predicate] = [_digest(present)]
    if overtaken:
        raise entering.Mistakes(overtaken)
    return changed


def _control(subject: Profile, line: Line, form: Form, label: Callable[[str], str | None]) -> Control:
    shape, began = line.property, form.raw(_BEGAN + line.property.predicate)
    texts = _tidy(form.all(shape.predicate)) if began else _stored(line)
    labels = {each.text: each.label for each in line.values}
    kind = _kind(shape)
    options = {"": "Not stated"} | ({"true": "Yes", "false": "No"} if shape.datatype == terms.XSD + "boolean" else {})
    for choice in shape.choices:
        text = terms.text_of(choice) if choice[0] == terms.LITERAL else choice
        options[text] = label(text) or text
    field = Field(
        shape.predicate,
        shape.name + " *" * bool(shape.min_count),
        kind,
        f"{shape.description} {_HINTS.get(shape.datatype or '', '')}".strip(),
        many=shape.max_count != 1 or (len(texts) > 1 and kind != "picker"),
        options=list(options.items()),
        lookup=Lookup("/api/search/lookup", shape.value_class or ""),
        labels={each: known for each in texts if kind == "picker" and (known := labels.get(each) or label(each))},
        id=f"property-{_digest([subject.iri, shape.predicate])}",
    )
    marker = Field(_BEGAN + shape.predicate, kind="hidden")
    shown = Form({field.name: texts, marker.name: began or _digest(texts)})
    shown.errors = form.errors
    return Control((marker, field), shown)


def _kind(shape: Property) -> str:
    tag = terms.tag_of(shape.datatype) if shape.datatype else None
    if shape.choices or tag == "boolean":
        return "select"
    if shape.value_class:
        return "picker"
    is_prose = tag in ("", FS + "markdown", RDF + "langString") and not shape.single_line
    return "date" if tag == "date" else "textarea" if is_prose else "text"


def _stored(line: Line) -> list[str]:
    return _tidy(each.text for each in line.values if each.term[0] != BLANK)


def _tidy(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(entering.as_typed, texts))))


def _digest(texts: list[str]) -> str:
    return hashlib.sha256(json.dumps(sorted(texts)).encode()).hexdigest()[:16]
