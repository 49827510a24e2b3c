"""Whose validity a change can alter, besides its own subjects: found by walking the shapes' paths backwards."""

from collections import defaultdict
from collections.abc import Mapping

from app.metadata.change import Change
from app.metadata.model import Model
from app.metadata.terms import BLANK, LITERAL, SH, SUBCLASS_OF, TYPE, Term
from app.metadata.validation.sparql_constraints import QueryingShapes

# A predicate, and whether it is followed from object to subject.
Step = tuple[str, bool]

# A closed shape looks at every predicate.
_ANY: Step = ("", False)
_TYPE: Step = (TYPE, False)
_SUPERCLASS: Step = (SUBCLASS_OF, False)
_COMPARING = tuple(SH + name for name in ("equals", "disjoint", "lessThan", "lessThanOrEquals"))


class Reach:
    def __init__(self, model: Model) -> None:
        self._shapes = shapes = model.shapes
        self._querying = QueryingShapes(model)
        # For each step, the steps that some shape takes just before it.
        self._before: dict[Step, set[Step]] = defaultdict(set, {_SUPERCLASS: {_TYPE, _SUPERCLASS}})
        self._starts: dict[Term, set[Step]] = defaultdict(set)
        constraining, size = [shape for shape in shapes.all() if shapes.constraints(shape)], -1
        # Shapes may refer to each other in circles, so repeat until nothing is learnt.
        while size != (size := sum(map(len, self._starts.values()))):
            for shape in constraining:
                self._learn(shape)
        taken = {*self._before, *(step for steps in self._starts.values() for step in steps)}
        self._inverted = {predicate for predicate, inverse in taken if inverse}
        self._inverted.update(model.targets[SH + "targetObjectsOf"])

    def of(self, change: Change) -> list[Term]:
        """A superset, without the touched subjects."""
        visited: dict[Step, set[Term]] = defaultdict(set)
        level = self._changed_steps(change)
        while level:
            arrivals: dict[Step, set[Term]] = defaultdict(set)
            for step, ends in level.items():
                visited[step] |= ends
                for earlier in self._before.get(step, ()):
                    arrivals[earlier] |= ends
            found = {step: self._origins(change, step, ends) - visited[step] for step, ends in arrivals.items()}
            level = {step: origins for step, origins in found.items() if origins}
        queried = self._querying.targets(change.after) if change.touched else set()
        return sorted(queried.union(*visited.values()) - change.touched.keys())

    def _changed_steps(self, change: Change) -> Mapping[Step, set[Term]]:
        """Only what was stored before can be pointed at by an untouched subject, unless the way there is inverse."""
        found: dict[Step, set[Term]] = defaultdict(set)
        known, watched = change.before.register.ids, {predicate for predicate, inverse in self._before if not inverse}
        for part in (change.added, change.removed):
            for subject, said in part.items():
                if subject in known or self._inverted:
                    for predicate in watched.intersection(("", *said)):
                        found[predicate, False].add(subject)
                for predicate in self._inverted.intersection(said) if self._inverted else ():
                    found[predicate, True].update(said[predicate])
        return found

    def _origins(self, change: Change, step: Step, ends: set[Term]) -> set[Term]:
        """A link that the change removes is a changed step itself, so only the links that remain need following."""
        predicate, inverse = step
        if not inverse:
            return set(change.after.subjects(predicate, ends))
        change.after.load(ends)
        return {value for end in ends if end[0] != LITERAL for value in change.after.values(end, predicate)}

    def _learn(self, shape: Term) -> None:
        shapes = self._shapes
        from_values = {step for nested in shapes.nested(shape) for step in self._starts[nested]}
        if shapes.values(shape, SH + "class"):
            from_values.add(_TYPE)
        if shapes.is_set(shape, SH + "closed"):
            from_values.add(_ANY)
        path = shapes.one(shape, SH + "path")
        first, last, may_be_empty = self._path(path, False) if path else (set(), set(), True)
        self._join(last, from_values)
        compared = {(predicate, False) for each in _COMPARING for predicate in shapes.values(shape, each)}
        self._starts[shape] |= first | compared | (from_values if may_be_empty else set())

    def _path(self, path: Term, inverse: bool) -> tuple[set[Step], set[Step], bool]:
        """The steps that it can start and end with, and whether it can be empty."""
        shapes = self._shapes
        if path[0] != BLANK:
            return {(path, inverse)}, {(path, inverse)}, False
        if inner := shapes.one(path, SH + "inversePath"):
            return self._path(inner, not inverse)
        for kind in ("zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"):
            if inner := shapes.one(path, SH + kind):
                first, last, may_be_empty = self._path(inner, inverse)
                self._join(last, first if "More" in kind else set())
                return first, last, may_be_empty or kind.startswith("zero")
        alternatives = shapes.one(path, SH + "alternativePath")
        parts = [self._path(each, inverse) for each in shapes.items(alternatives or path) or ()]
        first, last = set().union(*(part[0] for part in parts)), set().union(*(part[1] for part in parts))
        # For a sequence this assumes too much, in any order: that is safe, and sequences are short.
        if not alternatives:
            for index, part in enumerate(parts):
                self._join(part[1], {step for other, each in enumerate(parts) if other != index for step in each[0]})
        return first, last, any(part[2] for part in parts)

    def _join(self, earlier: set[Step], later: set[Step]) -> None:
        for step in later if earlier else ():
            self._before[step] |= earlier
