"""Keeping what a source's catalogs say of themselves.

A source is one catalog here, however many it has. That record holds their statements, each under the source's own IRI.
"""

from collections.abc import Iterable

from app.catalog import harvested, records
from app.fdp.graph import relabelled
from app.harvest import mapping
from app.harvest.active_run import ActiveRun
from connectors import rdf
from connectors.fdp import descriptions
from connectors.fdp.descriptions import Catalog
from connectors.formats.dcat.graph import Graph
from connectors.rdf import DCAT, BlankNode, Triple

# The catalog's row is read with each of its records, so it has to stay small.
MAX_STATEMENTS = 5000


class SourceCatalogs:
    """The catalogs that one run has met."""

    def __init__(self, active: ActiveRun) -> None:
        self._active = active
        self._kept: dict[str, list[Triple]] = {}
        self._left_out: dict[str, None] = {}

    def add(self, catalogs: Iterable[Catalog]) -> None:
        """Take these in. A catalog that is described again, as on each page of a list, keeps the fuller description."""
        for name, statements in catalogs:
            key = mapping.without_query(self._active.source, name)
            growth = len(statements) - len(self._kept.get(key, ()))
            if sum(map(len, self._kept.values())) + growth > MAX_STATEMENTS:
                self._left_out[key] = None
            elif growth > 0:
                self._kept[key] = statements

    def store(self, *, keep_unmet: bool) -> None:
        """Replace what is held. `keep_unmet` is for a run that could not read all that the last one did."""
        with self._active.step() as (tx, _):
            record = records.get(tx, self._active.source.id)
            assert record
            if keep_unmet and record.source:
                held = Graph(rdf.parse(record.source.encode(), rdf.N_TRIPLES)).instances(DCAT.Catalog)
                self.add(each for each in map(descriptions.catalog, held) if each.key not in self._kept)
            triples = [each for at, key in enumerate(self._kept) for each in _apart(self._kept[key], at)]
            fingerprint = descriptions.fingerprint(triples) if triples else None
            if fingerprint != record.source_hash:
                document = mapping.without_query(self._active.source, rdf.serialize(triples, rdf.N_TRIPLES).decode())
                harvested.describe_origins(tx, record.id, document or None, fingerprint)
            if self._left_out:
                self._active.warn(
                    f"Catalogs whose own description was not kept, past {MAX_STATEMENTS:,} statements in all: "
                    f"{len(self._left_out):,}, such as {next(iter(self._left_out))}. Their datasets were harvested."
                )


def _apart(statements: list[Triple], number: int) -> Iterable[Triple]:
    """Two documents may use the same label for different blank nodes."""
    return relabelled(statements, lambda each: BlankNode(f"c{number}-{each}"))
