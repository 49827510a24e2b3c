"""Judging subjects against the shapes that target them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from app.metadata.graph import Graph
from app.metadata.model import Model
from app.metadata.terms import LITERAL, SH, SUBCLASS_OF, TYPE, Description, Term
from app.metadata.validation.affected_nodes import Reach
from app.metadata.validation.compiled import compile_shape
from app.metadata.violations import Violation
from connectors.batching import batches

if TYPE_CHECKING:
    from app.metadata.validation.pyshacl_backend import Authority


class Validator:
    def __init__(self, model: Model) -> None:
        self.model, self.reach = model, Reach(model)
        targeting = {shape for by_target in model.targets.values() for own in by_target.values() for shape in own}
        # Constraint components of the site's own can turn any predicate of a shape into a constraint.
        extended = any(SH + "parameter" in said for said in model.shapes.said.values())
        self._compiled = {shape: None if extended else compile_shape(model.shapes, shape) for shape in targeting}
        rules = (each.rules.items() for each in self._compiled.values() if each)
        self._linking = {predicate for items in rules for predicate, own in items if any(rule.classes for rule in own)}

    def violations(self, graph: Graph, subjects: Collection[Term]) -> Iterator[Violation]:
        """Results of severity Violation, in pyshacl's words."""
        judge = _Judge(self.model, graph)
        for batch in batches(subjects):
            graph.load(batch)
            described = [graph.describe(subject) for subject in batch]
            graph.load({value for said in described for each in self._linking & said.keys() for value in said[each]})
            doubtful: dict[Term, list[Term]] = defaultdict(list)
            for subject, said in zip(batch, described, strict=True):
                for shape in judge.shapes_of(subject, said):
                    if not ((compiled := self._compiled[shape]) and compiled.clears(said, judge.all_belong)):
                        doubtful[shape].append(subject)
            for shape, focus in doubtful.items():
                for some in batches(focus, 500):
                    yield from dict.fromkeys(self._authority.violations(graph, shape, some))

    @cached_property
    def _authority(self) -> "Authority":
        from app.metadata.validation.pyshacl_backend import Authority

        return Authority(self.model)


class _Judge:
    """Remembers, for one graph, which classes things belong to."""

    def __init__(self, model: Model, graph: Graph) -> None:
        self.graph = graph
        self._by_class, by_node, self._by_subject, self._by_object = model.targets.values()
        self._by_node = {graph.names.term(node): shapes for node, shapes in by_node.items()}
        self._only_classes = not (self._by_node or self._by_subject or self._by_object)
        self._classes: dict[tuple[Term, ...], frozenset[Term]] = {}
        self._shapes: dict[tuple[Term, ...], list[Term]] = {}
        self._members: dict[tuple[str, ...], set[Term]] = defaultdict(set)

    def shapes_of(self, subject: Term, said: Description) -> Collection[Term]:
        types = said.get(TYPE, ())
        if (found := self._shapes.get(types)) is None:
            classes = self._with_superclasses(types)
            found = self._shapes[types] = sorted({shape for each in classes for shape in self._by_class.get(each, ())})
        if self._only_classes:
            return found
        pointing = [predicate for predicate in self._by_object if self.graph.subjects(predicate, [subject])]
        others = [*(self._by_subject.get(each, ()) for each in said), *(self._by_object[each] for each in pointing)]
        return sorted(set(found).union(self._by_node.get(subject, ()), *others))

    def all_belong(self, values: tuple[Term, ...], classes: tuple[str, ...]) -> bool:
        members = self._members[classes]
        for value in values:
            if value not in members:
                if value[0] == LITERAL or not self._with_superclasses(self.graph.values(value, TYPE)).issuperset(
                    classes
                ):
                    return False
                members.add(value)
        return True

    def _with_superclasses(self, types: tuple[Term, ...]) -> frozenset[Term]:
        if types not in self._classes:
            found = list(types)
            for each in found:
                found += [parent for parent in self.graph.values(each, SUBCLASS_OF) if parent not in found]
            self._classes[types] = frozenset(found)
        return self._classes[types]
