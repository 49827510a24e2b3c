from contextlib import suppress
from pathlib import Path

import yaml

from app.catalog import harvested
from connectors import formats
from connectors.errors import FormatError
from tests.support.outside import sample
from tests.support.searching import find, store

JUDGED = yaml.safe_load(Path(__file__).with_name("relevance.yaml").read_text(encoding="utf-8"))


def test_real_records_are_found_and_come_first(site):
    page = []
    for file in sorted(sample("oai-pmh/records").glob("*/*")):
        with suppress(FormatError):
            page.append(harvested.Harvested(file.stem, formats.read(file.read_bytes())))
    store(site)
    with site.write(None) as tx:
        harvested.save(tx, "a", page)

    ranked = {text: [hit.record.source_key for hit in find(site, text, facet_size=0).hits] for text in JUDGED}

    missed = {text: found for text, found in ranked.items() if set(found[: len(JUDGED[text])]) != set(JUDGED[text])}
    # Every word must occur, and these two records say "questionnaire" and "SWE".
    assert missed == {"risk aversion survey": [], "snow water equivalent": []}
