"""Loading metadata in bulk against rdflib with pyshacl, and one small change in a small and a large repository."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import median

from sqlalchemy import insert, select

from app.assembly import assemble
from app.metadata import model, saving, term_dictionary
from app.metadata.rows import insert_many
from app.metadata.tables import statements
from app.repository import tree
from app.settings import Settings
from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from connectors.batching import batches
from tests.support.files import new_collection
from tests.support.hubs import HubProcess
from tests.support.metadata import EX, PREFIXES, load_taxonomy, new_site, said, write

MATERIALS = ("soil", "water", "sediment", "air")
TRIPLES = 100_000
FILES_PER_DIRECTORY = 1000


def samples(triples: int) -> str:
    """Six triples for each sample, and a site for every hundred."""
    total = triples // 6
    sites = (f'<urn:site:{n}> a ex:Site ; rdfs:label "Site {n}" .' for n in range(total // 100 + 1))
    described = (
        f'<https://example.org/samples/{n}> a ex:Sample ; rdfs:label "Sample {n}" ; ex:site <urn:site:{n // 100}> ; '
        f"ex:material term:{MATERIALS[n % 4]} ; ex:mass {n * 7919 % 10000}.{n % 10} ; "
        f'ex:collectedOn "20{n % 25:02}-{n % 12 + 1:02}-{n % 28 + 1:02}"^^xsd:date .'
        for n in range(total)
    )
    return "\n".join([*sites, *described])


def load(turtle: str) -> tuple[float, float]:
    """Seconds from the request to its answer, and the server's peak memory."""
    with scratch() as folder, running_hub(folder) as hub:
        load_taxonomy(hub.admin)
        hub.admin.timeout = 600
        with PeakMemory(hub.process.pid) as peak:
            took = seconds(lambda: write(hub.admin, turtle))
        last = turtle.rpartition("\n")[2]
        [label] = said(hub.admin, last[1 : last.index(">")])["label"]
        assert f'"{label}"' in last
    return took, peak.mb


def load_with_pyshacl(turtle: str) -> float:
    import pyshacl
    import rdflib

    shapes = rdflib.Graph().parse(model.SYSTEM_FILE).parse(model.EXAMPLE_FILE)
    graph = rdflib.Graph().parse(model.EXAMPLE_FILE.with_name("taxonomy.ttl"))

    def work() -> None:
        conforms, _, report = pyshacl.validate(graph.parse(data=PREFIXES + turtle, format="turtle"), shacl_graph=shapes)
        assert conforms, report

    return seconds(work)


def fill(data: Path, collection: str, site: str, files: int) -> None:
    """Straight into the tables: files that are each about the site."""
    with assemble(Settings(data=data)) as hub, hub.write(None) as tx:
        top = tree.find(tx, collection)
        stamps = {"created_at": tx.now, "modified_at": tx.now}
        ids, revision = term_dictionary.enter(tx, [site, EX + "aboutSite"]), saving.new_revision(tx)
        for number, batch in enumerate(batches(range(files), FILES_PER_DIRECTORY)):
            place = {"parent_id": top.id, "collection_id": top.id, "name": str(number), "path": f"{top.path}/{number}"}
            parent = tx.execute(insert(tree.nodes), {"kind": "Directory", **place, **stamps}).inserted_primary_key[0]
            tx.execute(
                insert(tree.nodes), [{"kind": "File", "parent_id": parent, "name": str(n), **stamps} for n in batch]
            )
            made = tx.execute(select(tree.nodes.c.id).where(tree.nodes.c.parent_id == parent)).scalars().all()
            link = (ids[EX + "aboutSite"], revision, 0, ids[site], None, None, None)
            insert_many(tx, statements, [(node_id, *link) for node_id in made])


def patcher(hub: HubProcess, files: int):
    """A function that changes, in turn, one file and the entity that all files point at."""
    collection, site = new_collection(hub.admin, hub.new_workspace()), new_site(hub.admin)
    fill(hub.data, collection.rpartition("/")[2], site, files)
    numbers = count()

    def patch() -> None:
        number = next(numbers)
        file = number * 7919 % files
        subject = site if number % 2 else f"{collection}/{file // FILES_PER_DIRECTORY}/{file}"
        write(hub.admin, f'<{subject}> rdfs:comment "Note {number}" .', "PATCH")

    return patch


def alone(scale: float) -> Iterator[Result]:
    triples = int(TRIPLES * scale)
    turtle = samples(triples)
    took, peak = sorted(load(turtle) for _ in range(3))[1]
    yield Result(f"PUT {triples:,} triples", took, peak_mb=peak)


def run(scale: float) -> Iterator[Result]:
    triples = int(TRIPLES * scale)
    turtle = samples(triples)
    rounds = [(*load(turtle), load_with_pyshacl(turtle)) for _ in range(3)]
    ours, peak, theirs = map(median, zip(*rounds, strict=True))
    yield Result(f"PUT {triples:,} triples", ours, "rdflib and pyshacl, storing nothing", theirs, 4, peak)
    few, many = int(100_000 * scale), int(1_000_000 * scale)
    with scratch() as folder, running_hub(folder / "small") as small, running_hub(folder / "large") as large:
        in_small, in_large = medians(patcher(small, few), patcher(large, many), rounds=200)
    yield Result(f"PATCH one entity among {many:,} files", in_large, f"among {few:,}", in_small, 1 / 1.5)


if __name__ == "__main__":
    main(run)
