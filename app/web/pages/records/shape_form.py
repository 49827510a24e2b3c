"""Between a record's statements and the fields that its shapes ask for.

Only what was changed is replaced. A text that reads like a present value keeps that value, and a row keeps all that
its node says beyond its fields.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from app.accounts.user import User
from app.errors import DomainError
from app.fdp import additions, values
from app.fdp.graph import Graph, Node
from app.fdp.model.current import RecordType
from app.fdp.shapes import violations
from app.fdp.shapes.shape import LAST, Section, Shape
from app.fdp.validation import Verdict
from app.fdp.values import Values
from app.store.transaction import Reader
from app.web.pages import forms
from app.web.pages.forms import Field, Group, Item, Part
from app.web.pages.posted import Form
from app.web.pages.records.shape_fields import MAX_DEPTH, NODE, Bound, Builder, key_of
from connectors.formats.values.languages import language
from connectors.rdf import RDF, BlankNode, Literal, NamedNode, Term

_REQUIRED, _OPTIONAL = Section(-LAST, "Description"), Section(LAST, "More")


class FormSection(NamedTuple):
    key: str
    heading: str
    parts: list[Part]
    prefix: str
    is_required: bool
    is_open: bool
    errors: int


class ShapeForm:
    """`graph` starts as the stored statements, and `apply` edits it."""

    def __init__(self, db: Reader, user: User, kind: RecordType, stored: Graph, subject: NamedNode) -> None:
        self.known = Values(db, user, kind.model, kind.profile.shapes)
        self.builder = Builder(kind, self.known, stored)
        self.graph, self.subject, self._shapes = Graph(stored), subject, kind.profile.shapes
        # What the names of the fields start with that describe a node, and those fields.
        self.places: dict[Term, tuple[str, list[Bound]]] = {}
        # The same for a row that was left empty, by the node and the property that it is of.
        self._empty_rows: dict[tuple[Term, NamedNode], tuple[str, list[Bound]]] = {}
        self._dropped: list[Term] = []
        self._taken = {each.object for each in stored} | set(stored.described())

    def written(self, bound: list[Bound], node: Node, prefix: str = "", graph: Graph | None = None) -> dict[str, Any]:
        """Return the values that show what the graph says of a node."""
        return forms.written(
            [each.part for each in bound], _item(self.graph if graph is None else graph, bound, node, 0), prefix
        )

    def apply(self, form: Form, bound: list[Bound], node: Node, prefix: str = "") -> None:
        """Change what the graph says of a node to what was posted. Mistakes are noted in the form."""
        self.places[node] = prefix, bound
        for each in bound:
            present, predicate = self.graph.values(node, each.shape.predicate), each.shape.predicate
            if isinstance(each.part, Field):
                wanted = self._values(form, each.shape, each.part, prefix, present)
            elif each.inner:
                wanted = self._nodes(form, each, each.part, prefix, node)
            else:
                wanted = self._texts(form, each.shape, each.part, prefix, present)
            # A value that this control cannot show stays.
            wanted += [value for value in present if not _is_shown(each, value)]
            if wanted != present:
                self._dropped += set(self.graph.take(node, predicate)) - set(wanted)
                self.graph.add(node, predicate, *wanted)

    def result(self, *starts: Node) -> Graph:
        """Return the edited statements, without those about values that were removed and that nothing else leads to."""
        starts = starts or (self.subject,)
        kept = {each.subject for start in starts for each in additions.reachable(self.graph, start)} | set(starts)
        gone = {
            each.subject
            for node in self._dropped
            if not isinstance(node, Literal)
            for each in additions.reachable(self.graph, node)
        } - kept
        return Graph(each for each in self.graph if each.subject not in gone)

    def drop(self, node: Node, predicate: NamedNode, value: Term) -> None:
        self.graph.remove(node, predicate, value)
        self._dropped.append(value)

    def new_node(self, shape: Shape) -> Node:
        """Make a node to describe. It gets a name in the record's document, unless the shape wants it blank."""
        if NamedNode not in shape.kinds:
            return BlankNode()
        names = (
            NamedNode(f"{self.subject.value}#{key_of(shape.predicate).rpartition('_')[0]}{n}")
            for n in range(1, len(self._taken) + 2)
        )
        self._taken.add(node := next(each for each in names if each not in self._taken))
        return node

    def complete(self, shape: Shape, node: Node) -> None:
        """Give a node that a row describes its classes, and the defaults of what was left empty."""
        if not self.graph.values(node, RDF.type):
            self.graph.add(node, RDF.type, *self._shapes.classes_of(shape))
            for each in self._shapes.inner(shape):
                if not self.graph.values(node, each.predicate):
                    self.graph.add(node, each.predicate, *(each.has_values or each.defaults))

    def blame(self, form: Form, verdict: Verdict, others: Mapping[NamedNode, str] | None = None) -> None:
        """Put each violation at the field that is nearest to it. `others` are the names of the form's own fields."""
        general = []
        for each in verdict.violations:
            steps = violations.trail(verdict.document, verdict.subject, each)
            for step, (node, _) in pairwise(steps):
                # What the hub put in place of an empty row is mended by filling that row in.
                if step in self._empty_rows:
                    self.places.setdefault(node, self._empty_rows[step])
            names = [self._field(node, predicate) for node, predicate in reversed(steps)]
            names += [others.get(steps[0][1])] if steps and others else []
            name = next(filter(None, names), None)
            is_exact = bool(name) and (name == names[0] or len(steps) == 1)
            message = each.message if is_exact or not each.label else f"{each.label}: {each.message}"
            if name is None:
                general.append(message)
            elif message not in form.errors.get(name, ""):
                form.errors[name] = f"{form.errors.get(name, '')} {message}".strip()
        if general:
            form.errors[""] = f"This does not fit the profile. {' '.join(dict.fromkeys(general))}"

    def sections(
        self, form: Form, bound: list[Bound], prefix: str = "", headings: tuple[str, str] | None = None
    ) -> list[FormSection]:
        """Divide the fields by `sh:group`. Those that have none are divided into the required and the rest."""
        self.name_values(form)
        required, optional = (
            (_REQUIRED._replace(name=headings[0]), _OPTIONAL._replace(name=headings[1]))
            if headings
            else (_REQUIRED, _OPTIONAL)
        )
        by_name: dict[str, tuple[Section, list[Bound]]] = {}
        for each in bound:
            own, is_basic = each.shape.section, each.shape.min_count or each.shape.defaults or each.is_required
            section = own if own and not (headings and own.is_shipped) else required if is_basic else optional
            by_name.setdefault(section.name, (section, []))[1].append(each)
        ordered = enumerate(sorted(by_name.values(), key=lambda each: each[0]))
        return [
            _section(form, prefix, section.name, members, is_first=not (at or headings))
            for at, (section, members) in ordered
        ]

    def name_values(self, form: Form) -> None:
        """Look up what the pickers call the addresses that the form holds."""
        addresses = [
            iri for texts in form.values.values() for text in texts if ":" in text and (iri := values.as_iri(text))
        ]
        self.builder.labels.update({each.value: each.value for each in addresses} | self.known.labels(addresses))

    def _field(self, node: Term, predicate: NamedNode) -> str | None:
        prefix, bound = self.places.get(node, ("", []))
        return next((prefix + each.part.name for each in bound if each.shape.path == predicate), None)

    def _values(self, form: Form, shape: Shape, part: Field, prefix: str, present: list[Term]) -> list[Term]:
        same = {values.as_text(shape, each): each for each in present if not isinstance(each, BlankNode)}
        with form.blame(prefix + part.name):
            found = [same.get(text) or self.known.read(shape, text) for text in forms.typed(form, part, prefix)]
            for each in found:
                if isinstance(each, NamedNode) and each not in present:
                    self.graph.add(each, RDF.type, *self.known.classes_to_state(shape, each))
            return found
        return present

    def _texts(self, form: Form, shape: Shape, part: Group, prefix: str, present: list[Term]) -> list[Term]:
        same = {
            (values.as_text(shape, each), each.language or ""): each for each in present if isinstance(each, Literal)
        }
        found: list[Term] = []
        for row in forms.prefixes(form, part, prefix):
            text, tag = form.text(f"{row}text"), form.text(f"{row}language")
            with form.blame(f"{row}text"):
                values.require_printable(text)
                with form.blame(f"{row}language"):
                    found += [same.get((text, tag)) or Literal(text, language=_tag(tag))] if text else []
        return found

    def _nodes(self, form: Form, bound: Bound, part: Group, prefix: str, owner: Node) -> list[Term]:
        present, found = self.graph.values(owner, bound.shape.predicate), list[Term]()
        for row in forms.prefixes(form, part, prefix):
            free = (each for each in present if str(each) == form.text(row + NODE) and each not in found)
            stored = next((each for each in free if not isinstance(each, Literal)), None)
            node = stored or self.new_node(bound.shape)
            had_values = any(self.graph.values(node, each.shape.predicate) for each in bound.inner)
            self.apply(form, bound.inner, node, row)
            if any(self.graph.values(node, each.shape.predicate) for each in bound.inner):
                found.append(node)
                if not stored:
                    self.complete(bound.shape, node)
            elif stored and not had_values:
                found.append(node)
            else:
                self._empty_rows.setdefault((owner, bound.shape.predicate), (row, bound.inner))
        return found


def _item(graph: Graph, bound: Iterable[Bound], node: Term, depth: int) -> Item:
    item: Item = {}
    for each in bound if depth <= MAX_DEPTH else ():
        shown = [value for value in graph.values(node, each.shape.predicate) if _is_shown(each, value)]
        if isinstance(each.part, Field):
            texts = [values.as_text(each.shape, value) for value in shown]
            item[each.part.name] = texts if each.part.many else next(iter(texts), None)
        elif each.inner:
            item[each.part.name] = [{NODE: str(value), **_item(graph, each.inner, value, depth + 1)} for value in shown]
        else:
            item[each.part.name] = [
                {"text": value.value, "language": value.language} for value in shown if isinstance(value, Literal)
            ]
    return item


def _is_shown(bound: Bound, value: Term) -> bool:
    if isinstance(bound.part, Field):
        return not isinstance(value, BlankNode)
    return isinstance(value, Literal) != bool(bound.inner)


def _tag(text: str) -> str | None:
    if not text:
        return None
    if tag := text if re.fullmatch("[a-z]{2}(-[A-Za-z]{2}|-[A-Za-z]{4})?", text) else language(text):
        return tag
    raise DomainError("Give a language such as en or Dutch.")


def _section(form: Form, prefix: str, heading: str, members: list[Bound], *, is_first: bool) -> FormSection:
    parts, is_required = [each.part for each in members], any(each.is_required for each in members)
    errors = sum(name.startswith(tuple(prefix + each.name for each in parts)) for name in form.errors)
    is_open = is_first or is_required or forms.is_begun(form, parts, prefix)
    key = re.sub("[^a-z0-9]+", "-", f"{prefix}{parts[0].name}".lower())
    return FormSection(key, heading, parts, prefix, is_required, is_open, errors)
