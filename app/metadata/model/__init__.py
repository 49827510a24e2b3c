"""The SHACL model: the system shapes and the site's own. It is read at start and does not change while the hub runs."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from app import shipped
from app.errors import ConfigurationError
from app.metadata import terms
from app.metadata.model import classes, faults
from app.metadata.model.classes import EntityClass, Property
from app.metadata.model.shapes import TARGETS, Shapes
from app.metadata.system_triples import CREATED, DELETED, MODIFIED
from app.metadata.terms import BLANK, FS, RDFS, SH, SUBCLASS_OF, TYPE, Term
from app.store.hub import Hub, per_hub
from connectors import rdf

__all__ = ["EntityClass", "Model", "Property", "load", "of"]

SYSTEM_FILE = shipped.VOCABULARY / "system.ttl"
EXAMPLE_FILE = shipped.VOCABULARY / "vocabulary.ttl"
_MAX_FAULTS_SHOWN = 20


class Model:
    def __init__(self, shapes: Shapes, warnings: Iterable[str] = ()) -> None:
        self.shapes, self.warnings = shapes, list(warnings)
        # For each kind of SHACL target: the shapes, by the class, node or predicate that they name.
        self.targets: dict[str, dict[Term, list[Term]]] = {kind: defaultdict(list) for kind in TARGETS}
        for shape in shapes.all():
            for kind in TARGETS:
                itself = [shape] if kind == SH + "targetClass" and _is_class(shapes, shape) else []
                for target in dict.fromkeys(itself + shapes.values(shape, kind)):
                    self.targets[kind][target].append(shape)
        by_class = self.targets[SH + "targetClass"]
        self.classes = {iri: classes.describe(shapes, iri, own) for iri, own in by_class.items() if iri[0] != BLANK}
        self.machine_only_classes = frozenset(iri for iri, each in self.classes.items() if each.machine_only)
        paths = ((shape, path) for shape in shapes.all() for path in shapes.values(shape, SH + "path"))
        self.site_predicates = frozenset(
            path
            for shape, path in paths
            if path[0] != BLANK and shapes.place(shape, SH + "path", path)[0] != SYSTEM_FILE
        )

    def properties(self, types: Iterable[Term]) -> list[Property]:
        return [each for kind in types if kind in self.classes for each in self.classes[kind].properties]

    def serialize(self, media_type: str) -> bytes:
        return rdf.serialize(self.shapes.as_written, media_type, self.shapes.prefixes)


def load(site_file: Path | None, *, strict: bool = True) -> Model:
    """Read the system shapes and a site's own. Unless `strict`, harmless slips become the model's `warnings`."""
    shapes = Shapes()
    shapes.read(SYSTEM_FILE)
    shapes.read(site_file or EXAMPLE_FILE)
    warnings = [] if strict else faults.pass_over_slips(shapes)
    found = faults.find(shapes)
    if not found and any(SH + "select" in said or SH + "ask" in said for said in shapes.said.values()):
        from app.metadata.model import queries

        found = queries.faults(shapes)
    if found:
        more = [f"... and {len(found) - _MAX_FAULTS_SHOWN} more."] if len(found) > _MAX_FAULTS_SHOWN else []
        raise ConfigurationError("\n".join(["The model is not valid.", *found[:_MAX_FAULTS_SHOWN], *more]))
    _admit_stamps(shapes)
    return Model(shapes, warnings)


@per_hub
def of(hub: Hub) -> Model:
    """Return the hub's model, which is read once."""
    return load(hub.settings.vocabulary, strict=False)


def _is_class(shapes: Shapes, shape: Term) -> bool:
    kinds = (RDFS + "Class", "http://www.w3.org/2002/07/owl#Class")
    return any(each in kinds or kinds[0] in shapes.values(each, SUBCLASS_OF) for each in shapes.values(shape, TYPE))


def _admit_stamps(shapes: Shapes) -> None:
    """A closed shape would refuse the stamps that the hub puts on every entity, so they are added to it."""
    for shape in shapes.all():
        if shapes.is_set(shape, SH + "closed"):
            owner = terms.to_rdf(shape)
            assert not isinstance(owner, rdf.Literal)
            for predicate in (*CREATED, *MODIFIED, *DELETED):
                stamp = rdf.BlankNode()
                for triple in (
                    rdf.Triple(owner, rdf.SH["property"], stamp),
                    rdf.Triple(stamp, rdf.SH.path, rdf.NamedNode(predicate)),
                    rdf.Triple(stamp, rdf.NamedNode(FS + "machineOnly"), rdf.Literal(True)),
                ):
                    shapes.add(triple, (SYSTEM_FILE, 0))
