"""Holding a record's document to its type's profile. A fast check may clear it; pyshacl judges all the rest."""

from typing import NamedTuple

from app.accounts.user import User
from app.catalog import permissions, records, urls
from app.catalog.record import Record, State
from app.errors import ConfigurationError, DomainError
from app.fdp import layers, profiles, statements
from app.fdp.documents import Documents
from app.fdp.graph import Graph
from app.fdp.model import current
from app.fdp.shapes import violations
from app.fdp.shapes.quick_check import QuickCheck
from app.fdp.shapes.shape_set import ShapeSet
from app.fdp.shapes.violations import Authority, Violation
from app.store.hub import Hub, per_hub
from connectors.rdf import RDF, SH, BlankNode, NamedNode, Term, Triple


class Verdict(NamedTuple):
    document: Graph
    subject: NamedNode
    violations: list[Violation]
    report: list[Triple]

    @property
    def faults(self) -> list[str]:
        """The violations in words, each after the property that it is about."""
        return violations.worded(self.document, self.subject, self.violations)


class Invalid(DomainError):
    def __init__(self, message: str, report: list[Triple], verdict: Verdict | None = None) -> None:
        super().__init__(message)
        self.report, self.verdict = report, verdict


def judge(documents: Documents, writer: User | None, record: Record, document: Graph) -> Verdict:
    """List what the profile holds against a record's description.

    Where it names another of our records, that has the classes of its type, if the writer may see it.
    """
    kind, subject = documents.type_of(record), statements.subject_of(documents.hub, record)
    if kind.profile.quick_check.clears(document):
        return Verdict(document, subject, [], [])
    linked = _linked_records(documents, writer, document, subject)
    report = Graph(kind.profile.authority.report([*document, *linked]) or ())
    others, links = (
        {each.subject for each in linked},
        {each for place in kind.children.values() for each in place.relations},
    )

    def counts(found: Violation) -> bool:
        """A record cannot have children before it exists, and cannot help what the hub adds."""
        if found.focus != subject:
            return found.focus not in others
        if found.kind == "Closed":
            return found.path not in layers.ADDED_BY_THE_HUB
        return not (found.kind == "MinCount" and found.path in links - layers.ALSO_STATED)

    found = violations.in_report(report, kind.profile.shapes, counts)
    return Verdict(document, subject, found, list(report))


def require_valid(verdict: Verdict, what: str = "The record") -> None:
    if verdict.violations:
        raise Invalid(f"{what} does not fit the shapes. {' '.join(verdict.faults)}", verdict.report, verdict)


def require_fitting_catalog(documents: Documents, before: Record | None, catalog: Record) -> None:
    """Refuse to publish a catalog that breaks the site's shapes. One that is public may keep the faults that it has."""
    is_bound = documents.hub.settings.fdp_shapes_bind_publications and documents.type_of(catalog).profile.is_custom
    if not is_bound or catalog.state != State.PUBLISHED:
        return
    faults = judge(documents, None, catalog, documents.description(catalog)).faults
    if faults and before and before.state == State.PUBLISHED:
        known = judge(documents, None, before, documents.description(before)).faults
        faults = [each for each in faults if each not in known]
    if faults:
        raise DomainError(
            f"The catalog does not fit this site's profile. {' '.join(faults)} "
            "Save it as a draft, and complete it with Edit on its page or through the FAIR Data Point."
        )


@per_hub
def quick_check(hub: Hub) -> QuickCheck:
    """Return the fast check of the built-in shapes alone."""
    return QuickCheck(ShapeSet(profiles.shipped_shapes(hub)))


def require_usable_shapes(hub: Hub) -> None:
    """Stop the start if the files of FDP_SHAPES are not SHACL that pyshacl can apply."""
    # A shape's constraints are only read when it has a node to check.
    targets = [each.object for each in current.file_shapes(hub) if each.predicate == SH.targetClass]
    try:
        Authority(current.file_shapes(hub)).report([Triple(BlankNode(), RDF.type, each) for each in targets])
    except DomainError as error:
        raise ConfigurationError(f"FDP_SHAPES are not valid SHACL. {error}") from error


def _linked_records(documents: Documents, writer: User | None, document: Graph, subject: Term) -> list[Triple]:
    values = {each.object for each in document if isinstance(each.object, NamedNode)} - {subject}
    named = {
        key: each for each in values if isinstance(each, NamedNode) and (key := urls.id_in(documents.hub, each.value))
    }
    return [
        Triple(named[key], RDF.type, each)
        for key, record in records.get_many(documents.db, named).items()
        if record.layer in documents.model.types and record.state != State.WITHDRAWN
        if urls.iri_of(documents.hub, record) == named[key].value
        if writer is None or permissions.can_see(documents.db, writer, record)
        for each in documents.type_of(record).classes
    ]
