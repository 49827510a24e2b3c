"""The table in docs/limits.md says what the tests try: no row, number or setting more, and none less."""

import re
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.support.outside import ROOT

SIZES = {"KiB": 2**10, "MiB": 2**20, "GiB": 2**30, "TiB": 2**40, "GB": 10**9, "TB": 10**12}
UNITS = SIZES | {"minutes": 60, "hours": 3600}
MODULES = [import_module(f"tests.limits.doors.{each.stem}") for each in Path(__file__).parent.glob("doors/test_*.py")]


class Row(NamedTuple):
    door: str
    what: str
    limit: str
    past_it: str

    @property
    def numbers(self):
        found = re.findall(r"(\d+(?:,\d{3})*) ?(\w*)", self.limit)
        return {int(digits.replace(",", "")) * UNITS.get(unit, 1) for digits, unit in found}

    @property
    def settings(self):
        return {name.lower() for name in re.findall(r"`([A-Z_]+)`", self.limit)}


def rows():
    table = (ROOT / "docs" / "limits.md").read_text().partition("|---|---|---|---|\n")[2].partition("\n\n")[0]
    door = None
    for line in table.splitlines():
        first, *rest = (cell.strip() for cell in line.split("|")[1:-1])
        yield Row(door := first.strip("*") or door, *rest)


ROWS = list(rows())
CLAIMS = [claim for module in MODULES for claim in module.edges.claims]


def rows_named_by(claim):
    starting = [row for row in ROWS if row.door == claim.door and row.what.startswith(claim.what)]
    return [row for row in starting if row.what == claim.what] or starting


def test_each_test_names_one_row():
    assert CLAIMS
    assert not [claim for claim in CLAIMS if len(rows_named_by(claim)) != 1]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row.door}: {row.what}")
def test_a_row_says_what_is_tried(row):
    claims = [claim for claim in CLAIMS if rows_named_by(claim) == [row]]
    limits = [claim.limit for claim in claims if claim.limit]

    assert claims, "no test tries this row"
    assert row.numbers == {limit.real for limit in limits} - {None}
    assert row.settings == {limit.setting for limit in limits} - {None}
    assert all(str(claim.status) in row.past_it for claim in claims if claim.status)
