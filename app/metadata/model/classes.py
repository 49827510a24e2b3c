"""The model as forms and tables need it: classes with their properties."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from app.metadata.model.shapes import Shapes
from app.metadata.terms import DASH, FS, LABEL, SH, Term


@dataclass(frozen=True, slots=True)
class Property:
    predicate: str
    # True when its values are the subjects that point at the entity.
    inverse: bool
    name: str
    description: str
    order: float | None
    datatype: str | None
    value_class: str | None
    # The values that `sh:in` allows, as terms; empty when any will do.
    choices: tuple[Term, ...]
    min_count: int
    max_count: int | None
    machine_only: bool
    single_line: bool
    important: bool

    @property
    def editable(self) -> bool:
        return not (self.machine_only or self.inverse)


@dataclass(frozen=True, slots=True)
class EntityClass:
    iri: str
    name: str
    description: str
    machine_only: bool
    # By `sh:order`, and else as written. Those with a longer path than one step are checked, but not listed.
    properties: tuple[Property, ...]


def describe(shapes: Shapes, iri: str, its_shapes: list[Term]) -> EntityClass:
    def first_text(predicate: str) -> str | None:
        return next(filter(None, (shapes.text(each, predicate) for each in (iri, *its_shapes))), None)

    properties = [each for shape in its_shapes for each in _properties(shapes, shape)]
    return EntityClass(
        iri,
        name=first_text(SH + "name") or first_text(LABEL) or _last_part(iri),
        description=first_text(SH + "description") or "",
        machine_only=any(shapes.is_set(each, FS + "machineOnly") for each in (iri, *its_shapes)),
        properties=tuple(sorted(properties, key=lambda each: math.inf if each.order is None else each.order)),
    )


def _properties(shapes: Shapes, owner: Term) -> Iterator[Property]:
    for shape in shapes.values(owner, SH + "property"):
        path, order, choices = (
            shapes.one(shape, SH + "path"),
            shapes.text(shape, SH + "order"),
            shapes.one(shape, SH + "in"),
        )
        if path and (step := shapes.step(path)):
            yield Property(
                *step,
                name=shapes.text(shape, SH + "name") or _last_part(step[0]),
                description=shapes.text(shape, SH + "description") or "",
                order=None if order is None else float(order),
                datatype=shapes.one(shape, SH + "datatype"),
                value_class=shapes.one(shape, SH + "class"),
                choices=tuple(shapes.items(choices) or ()) if choices else (),
                min_count=shapes.number(shape, SH + "minCount") or 0,
                max_count=shapes.number(shape, SH + "maxCount"),
                machine_only=shapes.is_set(shape, FS + "machineOnly"),
                single_line=shapes.is_set(shape, DASH + "singleLine"),
                important=shapes.is_set(shape, FS + "importantProperty"),
            )


def _last_part(iri: str) -> str:
    return iri.replace("#", "/").rstrip("/").rpartition("/")[2]
