"""Replaying a recorded conversation with a provider built on the `oaipmh` package.

To record it again, delete the cassette and run this test.
"""

from contextlib import nullcontext
from datetime import UTC, datetime

import vcr

from tests.support import oai
from tests.support.harvesting import counts
from tests.support.loopback import serve
from tests.support.outside import FIXTURES

CASSETTE = FIXTURES / "harvest" / "oaipmh.yaml"
PORT = 8631


def test_a_full_run_an_incremental_one_and_a_comparison(harvester):
    is_recording = not CASSETTE.exists()
    repository = oai.Repository(5, page_size=2)
    source = harvester.add(f"http://127.0.0.1:{PORT}/oai")
    with (
        serve(repository.answer, PORT) if is_recording else nullcontext(),
        vcr.use_cassette(CASSETTE, record_mode="once") as cassette,
    ):
        full = harvester.run(source)
        repository.put(0, title=["Soil & water, revised"], changed=datetime.now(UTC))
        repository.delete(1)
        incremental = harvester.run(source)
        comparison = harvester.run(source, "reconcile")

    assert is_recording or cassette.all_played
    assert counts(full) == ("succeeded", {"added": 5})
    assert counts(incremental) == ("succeeded", {"updated": 1, "deleted": 1})
    assert counts(comparison) == ("succeeded", {})
    assert harvester.titles(source) == ["Soil & water, revised", "Survey 2", "Survey 3", "Survey 4"]
