"""How large a write may be. It is held whole in memory, and at all these limits together it fits in 1 GiB."""

from collections.abc import Iterable

from app.metadata.graph import Graph
from app.metadata.system_triples import PROTECTED
from app.metadata.terms import LITERAL, NODE, Term
from connectors.batching import batches
from connectors.memory_limit import Allowance, size_of

TRIPLES_PER_GIB = 1_000_000
NAMES_PER_GIB = 250_000
FILES_PER_GIB = 100_000
TEXT_BYTES_PER_GIB = 64 * 1024 * 1024

# What a document has used up: triples, names and bytes of text.
Size = tuple[int, int, int]


class Room:
    """What is left for one write. Its document counts, and so does all that is stored about the document's subjects."""

    def __init__(self, used: Size = (0, 0, 0)) -> None:
        stored = " (counting those stored about its subjects)" if any(used) else ""
        self.triples = Allowance(TRIPLES_PER_GIB, f"triples{stored}")
        self.names = Allowance(NAMES_PER_GIB, f"IRIs and blank nodes{stored}")
        self.text = Allowance(TEXT_BYTES_PER_GIB, f"bytes of text{stored}")
        for allowance, count in zip((self.triples, self.names, self.text), used, strict=True):
            allowance.take(count)

    @property
    def used(self) -> Size:
        triples, names, text = (each.most - each.left for each in (self.triples, self.names, self.text))
        return triples, names, text

    def load(self, graph: Graph, subjects: Iterable[Term]) -> None:
        """Read what is stored about the subjects, for as long as it fits."""
        for batch in batches(subjects):
            graph.load(batch)
            stored = [(subject, said) for subject in batch if (said := graph.describe(subject))]
            values = [each for _, said in stored for name in said.keys() - PROTECTED for each in said[name]]
            self.names.take(sum(subject[0] != NODE for subject, _ in stored))
            self.triples.take(len(values))
            self.text.take(sum(size_of(each) for each in values if each[0] == LITERAL))


def require_few_files(count: int) -> None:
    Allowance(FILES_PER_GIB, "files").take(count)
