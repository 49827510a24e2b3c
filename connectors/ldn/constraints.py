"""Checking a notification against SHACL shapes."""

import threading

from connectors import rdf
from connectors.ldn.reading import Notification, Unacceptable
from connectors.rdf import LDP, SH, NamedNode, Triple

_BASE = "urn:constraints"


class Constraints:
    """The shapes aim at what an inbox `ldp:contains`, and are named by fragments, such as `<#actor>`."""

    def __init__(self, turtle: bytes) -> None:
        self._shapes = rdf.to_graph(rdf.parse(turtle, rdf.TURTLE, base=_BASE))
        self._lock = threading.Lock()  # pyshacl writes to the graph of shapes

    def check(self, notification: Notification) -> None:
        import pyshacl

        stated = [each for each in notification.triples if each.predicate != LDP.contains]
        data = rdf.to_graph([*stated, Triple(NamedNode("urn:inbox"), LDP.contains, notification.root)])
        with self._lock:
            _, report, _ = pyshacl.validate(data, shacl_graph=self._shapes, inplace=True)
            results = report.objects(None, rdf.to_rdflib(SH.result))
            broken = {report.value(result, rdf.to_rdflib(SH.sourceShape)) for result in results}
            messages = {str(shape): str(self._shapes.value(shape, rdf.to_rdflib(SH.message))) for shape in broken}
        if messages:
            raise Unacceptable(*sorted((shape.partition("#")[2], message) for shape, message in messages.items()))
