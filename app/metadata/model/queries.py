"""Mistakes in a model's SPARQL constraints. Imported only for a model that has some."""

import re

from pyparsing import ParseBaseException
from rdflib.plugins.sparql.parser import parseQuery

from app.metadata import terms
from app.metadata.model.shapes import Shapes
from app.metadata.terms import SH


def faults(shapes: Shapes) -> list[str]:
    found = []
    for subject, said in shapes.said.items():
        for predicate in (SH + "select", SH + "ask"):
            for query in said.get(predicate, ()):
                if cause := _cause(terms.text_of(query)):
                    file, line = shapes.place(subject, predicate, query)
                    found.append(f"{file}, line {line}: The query that ends here {cause}")
    return found


def _cause(query: str) -> str | None:
    try:
        parsed = parseQuery(query)
    except ParseBaseException as error:
        return f"is not valid SPARQL: {error}"
    if re.search(r"\b(ServiceGraphPattern|DatasetClause)_", repr(parsed)):
        return "uses SERVICE or FROM, but a constraint sees only the hub's own metadata."
    return None
