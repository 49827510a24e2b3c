"""What a site's profile adds to the publishing form, between its fields and the publication's `statements`."""

from dataclasses import replace
from typing import Any

import msgspec

from app.accounts.user import User
from app.catalog import catalogs, records, urls
from app.catalog.record import Layer
from app.fdp import additions, details, publication_profile
from app.fdp.documents import Documents
from app.fdp.graph import Graph, Node
from app.fdp.model.current import IN_SERIES
from app.fdp.publication_profile import STAND_IN, Candidate
from app.fdp.shapes.shape import Shape
from app.publishing import preview, readiness
from app.publishing.fields import Fields
from app.store.transaction import Reader
from app.web.pages import forms
from app.web.pages.forms import Field, Group, Lookup
from app.web.pages.posted import Form
from app.web.pages.publishing.groups import GROUPS, in_full
from app.web.pages.publishing.subject import Subject
from app.web.pages.records import record_form
from app.web.pages.records.shape_fields import Bound, Builder, editable
from app.web.pages.records.shape_form import FormSection, ShapeForm
from connectors.dataset import Dataset, Text
from connectors.formats.dcat.vocabulary import PROV, VCARD
from connectors.rdf import DCAT, DCT, FOAF, Literal, NamedNode

# The form has fields of its own for these.
_STANDARD = {
    DCT.title: "title",
    DCT.description: "description",
    DCAT.keyword: "keywords",
    DCT.creator: "creators",
    DCT.contributor: "contributors",
    DCAT.contactPoint: "contacts",
    DCT.accessRights: "access",
    DCT.license: "license",
    DCT.issued: "publicationDate",
    DCAT.version: "version",
    DCT.temporal: "periods",
    DCT.language: "languages",
    DCAT.inSeries: "series",
}
_PARTIES = {DCT.creator: FOAF.name, DCT.contributor: FOAF.name, DCAT.contactPoint: VCARD.fn}
_IN_THE_ROW = {FOAF.name: "name", VCARD.fn: "name", VCARD.hasEmail: "email"}
_FILES = "files."
# Posted with the profile's fields. A program that posts the form without it leaves the statements as they are.
MARK = "profile"


class ProfilePart:
    def __init__(self, db: Reader, user: User, about: Subject) -> None:
        self._db, self._user, self._about = db, user, about
        self._subject = NamedNode(urls.iri(db.hub, Layer.DATASET, STAND_IN))
        self._shared = additions.each_distribution(self._subject)
        documents = self._documents = Documents(db)
        self._kind, of_files = documents.model.types[Layer.DATASET], documents.model.types[Layer.DISTRIBUTION]
        stored = additions.parse(db.hub, about.stored.statements or "", self._subject)
        self._fields = ShapeForm(db, user, self._kind, stored, self._subject)
        asked = {each.predicate: each for each in self._kind.properties if not each.is_shipped}
        self._asked, builder = asked, self._fields.builder
        shapes = editable(asked.values(), [*_STANDARD, *self._kind.managed])
        file_shapes = editable(
            (each for each in of_files.properties if not each.is_shipped), [*additions.OF_EACH_FILE, *of_files.managed]
        )
        self._bound: list[Bound] = []
        self._of_files: list[Bound] = []
        if shapes or file_shapes:
            bare = Candidate(db, user, about.collection_id, Dataset(titles=[Text("Title")]), None)
            known = record_form.supplied(self._kind, bare.document, bare.subject, shapes)
            self._bound = [builder.bind(each, is_supplied=each.path in known) for each in shapes]
            archive = bare.documents.description(bare.distributions[0])
            known = record_form.supplied(
                of_files, archive, NamedNode(urls.iri_of(db.hub, bare.distributions[0])), file_shapes
            )
            known |= {each.predicate for each in asked.values() if each.min_count}
            files = Builder(of_files, self._fields.known, stored)
            files.labels = builder.labels
            self._of_files = [files.bind(each, is_supplied=each.path in known) for each in file_shapes]
        self._of_parties = {
            each: builder.nested(shape, (), _IN_THE_ROW) for each in _PARTIES if (shape := self._party_shape(each))
        }

    @property
    def groups(self) -> dict[str, Group]:
        """The form's repeating parts, with what the profile asks of each creator, contributor and contact."""
        found = dict(GROUPS)
        for predicate, name in _STANDARD.items():
            if group := found.get(name):
                parts = [*self._starred(group, predicate), *Builder.folded(self._of_parties.get(predicate, []))]
                is_required = name in self.required and not group.label.endswith("*")
                found[name] = replace(
                    group,
                    parts=parts,
                    label=group.label + " *" * is_required,
                    starts_open=group.starts_open or is_required,
                )
        return found

    @property
    def required(self) -> set[str]:
        """The form's own optional fields that the profile requires, and the hub cannot fill in."""
        wanted = (DCAT.keyword, DCT.contributor, DCAT.contactPoint, DCT.temporal, DCT.language, DCAT.inSeries)
        return {_STANDARD[each] for each in wanted if each in self._asked and self._asked[each].min_count}

    @property
    def has_publisher(self) -> bool:
        return any(each.shape.path == DCT.publisher and each.inner for each in self._bound)

    def series_field(self, form: Form) -> Field | None:
        """Return the picker of series, if the site has any."""
        if not form.all("series") and not self._fields.known.suggest(IN_SERIES, ""):
            return None
        self._fields.name_values(form)
        lookup = Lookup("/records/suggestions", f"{Layer.DATASET} {DCAT.inSeries.value}")
        label = "Series" + " *" * ("series" in self.required)
        return Field(
            "series",
            label,
            "picker",
            "A series of the same catalog.",
            many=True,
            lookup=lookup,
            labels=self._fields.builder.labels,
        )

    def sections(self, form: Form) -> list[FormSection]:
        own = self._fields.sections(form, self._bound, headings=("This site's profile", "More of the profile"))
        return own + self._fields.sections(form, self._of_files, _FILES, headings=("Each distribution",) * 2)

    def fill(self, form: Form) -> None:
        """Add the stored statements to a form that is about to be shown first, or else the starting values."""
        fields, about, hub = self._fields, self._about, self._db.hub
        start = None
        if about.stored.statements is None:
            catalog = (
                records.parent(self._db, about.record)
                if about.record
                else catalogs.find_for_workspace(self._db, about.workspace_id)
            )
            start = record_form.starting_values(self._documents, self._user, catalog, self._bound, self._subject)
            for each in self._of_files:
                start.add(self._shared, each.shape.predicate, *(each.shape.has_values or each.shape.defaults))
        values = fields.written(self._bound, self._subject, graph=start) | fields.written(
            self._of_files, self._shared, _FILES, start
        )
        for predicate, bound in self._of_parties.items():
            for row, node in self._rows(form, predicate).items():
                values |= fields.written(bound, node, row) if node else {}
        series = [
            urls.iri(hub, Layer.DATASET_SERIES, publication_profile.series_id(each)) for each in about.stored.series
        ]
        form.values |= Form(values, series=series).values

    def read(self, form: Form, own: Fields) -> Fields:
        """Add the series and the statements to the fields that were read. Mistakes are noted in the form."""
        if MARK not in form.values:
            return own
        fields, changes = self._fields, dict[str, Any]()
        before = list(fields.graph)
        with form.blame("series"):
            picked = (fields.known.read(IN_SERIES, each) for each in forms.typed(form, Field("series", many=True)))
            changes["series"] = [publication_profile.series_id(each.value) for each in picked]
        fields.apply(form, self._bound, self._subject)
        fields.apply(form, self._of_files, self._shared, _FILES)
        for predicate in _PARTIES:
            self._read_party(form, predicate)
        if (graph := list(fields.result(self._subject, self._shared))) != before:
            changes["statements"] = additions.as_text(Graph(graph), self._subject) if graph else None
        if changes.get("series") == [*map(publication_profile.series_id, own.series)]:
            del changes["series"]
        return msgspec.structs.replace(own, **changes)

    def check(self, form: Form, own: Fields) -> None:
        """Put what the profile holds against the publication at the fields that can mend it."""
        db, fields = self._db, self._fields
        is_bound = db.hub.settings.fdp_shapes_bind_publications and publication_profile.is_in_force(db)
        if MARK not in form.values or not is_bound:
            return
        tried = self._candidate(own)
        for predicate in additions.PARTIES:
            rows = {" ".join(form.text(f"{row}name").split()): row for row in self._rows(form, predicate)}
            stated = {
                additions.name_of(fields.graph, each): each for each in fields.graph.nodes(self._subject, predicate)
            }
            for node in tried.document.nodes(tried.subject, predicate):
                if row := rows.get(name := additions.name_of(tried.document, node)):
                    own_fields = [Bound(Shape(path, path), Field(key)) for path, key in _IN_THE_ROW.items()]
                    fields.places[node] = row, [*self._of_parties.get(predicate, ()), *own_fields]
                elif stated.get(name) in fields.places:
                    fields.places[node] = fields.places[stated[name]]
        fields.blame(form, tried.verdict, _STANDARD | {DCT.publisher: "publisher"})
        for verdict in [] if form.errors else tried.of_distributions():
            fields.places[verdict.subject] = _FILES, self._of_files
            fields.blame(form, verdict)

    def shown(self, own: Fields) -> dict[str, list[details.Row]]:
        """List what the statements and the series would make public, for the review."""
        if not own.statements and not own.series:
            return {}
        tried = self._candidate(own)
        found = details.of(tried.documents, self._user, tried.record)
        labels = {each.shape.label for each in self._of_files}
        of_archive = details.of(tried.documents, self._user, tried.distributions[0]).values() if labels else ()
        shared = [row for rows in of_archive for row in rows if row.name in labels]
        return found | ({"Each distribution": shared} if shared else {})

    def _starred(self, group: Group, predicate: NamedNode) -> list[forms.Part]:
        shape = self._party_shape(predicate) if predicate in _PARTIES else None
        inner = self._kind.profile.shapes.inner(shape) if shape else []
        wanted = {_IN_THE_ROW.get(each.predicate) for each in inner if each.min_count}
        return [replace(each, label=f"{each.label} *") if each.name in wanted else each for each in group.parts]

    def _candidate(self, own: Fields) -> Candidate:
        return readiness.candidate(self._db, preview.opened(self._db, self._user, self._about.collection_id, own), own)

    def _party_shape(self, predicate: NamedNode) -> Shape | None:
        """A contributor who has a role is also the agent of an attribution."""
        if predicate in self._asked or predicate != DCT.contributor or PROV.qualifiedAttribution not in self._asked:
            return self._asked.get(predicate)
        inner = self._kind.profile.shapes.inner(self._asked[PROV.qualifiedAttribution])
        return next((each for each in inner if each.path == PROV.agent), None)

    def _rows(self, form: Form, predicate: NamedNode) -> dict[str, Node | None]:
        """Pair each row of a party with the node in the statements that has the name that the row was shown with."""
        graph, found = self._fields.graph, dict[str, Node | None]()
        free = graph.nodes(self._subject, predicate)
        for row in forms.prefixes(form, GROUPS[_STANDARD[predicate]]) if predicate in _PARTIES else ():
            name = _name_in(forms.stored_item(form, row))
            found[row] = next((each for each in free if name and additions.name_of(graph, each) == name), None)
            free = [each for each in free if each != found[row]]
        return found

    def _read_party(self, form: Form, predicate: NamedNode) -> None:
        fields, naming, bound = self._fields, _PARTIES[predicate], self._of_parties.get(predicate, [])
        rows, shape = self._rows(form, predicate), self._party_shape(predicate) or Shape(predicate, predicate)
        group = GROUPS[_STANDARD[predicate]]
        listed = {
            _name_in(in_full(group, each)) for each in msgspec.to_builtins(getattr(self._about.stored, group.name))
        }
        for node in fields.graph.nodes(self._subject, predicate):
            if node not in rows.values() and additions.name_of(fields.graph, node) in listed:
                fields.drop(self._subject, predicate, node)
        for row, stored in rows.items():
            node, name = stored or fields.new_node(shape), " ".join(form.text(f"{row}name").split())
            fields.apply(form, bound, node, row)
            if name and set(fields.graph.predicates(node)) - {naming}:
                if additions.name_of(fields.graph, node) != name:
                    fields.graph.take(node, naming)
                    fields.graph.add(node, naming, Literal(name))
                fields.graph.add(self._subject, predicate, node)
            else:
                fields.drop(self._subject, predicate, node)


def _name_in(item: forms.Item) -> str:
    return " ".join(str(item.get("name") or "").split())
