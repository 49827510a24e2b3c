"""Publishing under Health-RI's shapes, beside pyshacl's validation of what is then served."""

import sys
from collections.abc import Callable, Iterator
from functools import partial

import pyshacl
from rdflib import DCTERMS

from benchmarks.harness import Result, main, medians, running_hub, scratch
from tests.support.fdp import children, read, values
from tests.support.files import new_collection, publish_data
from tests.support.hubs import HubProcess, ok
from tests.support.outside import SAMPLES
from tests.support.profiles import release, shapes_in
from tests.support.publishing import REQUIRED

SHAPES = SAMPLES / "fdp" / "health-ri" / "fdp-shapes"
ROUNDS, PUBLICATIONS = 5, 10
_AGENT = 'foaf:mbox <mailto:desk@example.org> ; dct:identifier "1" ; foaf:homepage <https://example.org/>'
_FIELDS = {
    **REQUIRED,
    "title": "Water levels",
    "keywords": ["water"],
    "contacts": [{"name": "Data desk", "email": "desk@example.org"}],
    "statements": f"""<> <http://data.europa.eu/r5r/applicableLegislation> <https://example.org/law> ;
        dct:creator [ foaf:name "Researcher, Example" ; {_AGENT} ] ;
        dct:publisher [ foaf:name "Example Institute" ; {_AGENT} ] .""",
}


def under_the_profile(hub: HubProcess) -> Result:
    for name in ("Resource", "Catalog", "Dataset", "Distribution"):
        release(hub.admin, name, (SHAPES / f"{name}.ttl").read_text(), *({"Resource"} - {name}))
    workspace = hub.new_workspace()
    waiting = [new_collection(hub.admin, workspace, {"a.csv": b"a\n"}) for _ in range(ROUNDS * PUBLICATIONS + 1)]
    for each in waiting:
        publish_data(hub.admin, each)

    def publish() -> str:
        made = hub.admin.post("/api/publications/", json={"collection": waiting.pop(), **_FIELDS})
        return str(ok(made, 201).json()["iri"])

    dataset = publish()
    catalog = values(read(hub.anonymous, dataset), dataset, DCTERMS.isPartOf)
    kinds = {"Catalog": catalog, "Dataset": [dataset], "Distribution": children(hub.anonymous, dataset)}
    served = [
        (read(hub.anonymous, each), shapes_in([SHAPES / "Resource.ttl", SHAPES / f"{kind}.ttl"]))
        for kind, iris in kinds.items()
        for each in iris
    ]

    def validate() -> None:
        assert all(pyshacl.validate(graph, shacl_graph=shapes)[0] for graph, shapes in served)

    validate()
    ours, theirs = medians(partial(_repeat, publish), partial(_repeat, validate), rounds=ROUNDS)
    workload = f"Publish {PUBLICATIONS} collections under Health-RI's shapes"
    return Result(workload, ours, "pyshacl on each one's 4 documents", theirs, 0.67)


def _repeat(work: Callable[[], object]) -> None:
    for _ in range(PUBLICATIONS):
        work()


def run(scale: float) -> Iterator[Result]:
    if not SHAPES.is_dir():
        print(f"Publishing under a profile needs {SHAPES}.", file=sys.stderr)
        return
    with scratch() as folder, running_hub(folder) as hub:
        yield under_the_profile(hub)


if __name__ == "__main__":
    main(run)
