"""No file makes the server itself work for long, or hold much."""

import io
import tracemalloc

import pytest

from app.catalog import preview_cache, table_columns
from connectors.errors import FormatError
from connectors.previews import delimited, markdown_parser, process
from tests.support import rich_files
from tests.support.browser import Session, text_of
from tests.support.hubs import ok
from tests.support.publishing import publish

REPEATED_ADDRESS = "[a]: /" + "x" * 4000 + "\n\n" + "[a] " * 400
FILLED_UP_TABLE = "|a" * 250 + "\n" + "|-" * 250 + "\n" + "a\n" * 250


@pytest.mark.parametrize("text", [REPEATED_ADDRESS, FILLED_UP_TABLE, "Where $x^2$.", "```math\nx\n```", "a " * 9000])
def test_markdown_that_can_be_costly_is_left_to_a_process(text):
    assert not markdown_parser.is_light(text)
    assert markdown_parser.is_light(rich_files.README)


def test_markdown_that_grows_too_large_is_shown_as_text(hub, user, workspace):
    dataset = publish(user, workspace, {"README.md": REPEATED_ADDRESS.encode()})

    with Session(hub.url) as anyone:
        [shown] = anyone.read(dataset.iri).xpath("//figure//pre")

    assert text_of(shown).endswith("[a] [a]")


def test_a_file_that_took_too_long_is_tried_again_only_after_a_while(monkeypatch):
    hub, tries, kept = None, [], preview_cache._Kept()

    def too_slow(*_):
        tries.append(1)
        raise process.OutOfTime("Too long.")

    monkeypatch.setattr(preview_cache, "_kept", lambda _: kept)
    monkeypatch.setattr(preview_cache, "_made", too_slow)

    assert [preview_cache.blocks_of(hub, "a", 1, "pdf") for _ in range(3)] == ["Too long."] * 3 and len(tries) == 1
    monkeypatch.setattr(preview_cache, "RETRY_SECONDS", 0)
    assert preview_cache.blocks_of(hub, "a", 1, "pdf") == "Too long." and len(tries) == 2


@pytest.mark.parametrize(("limit", "value", "cause"), [("SECONDS", 0, "too long"), ("MEMORY_BYTES", 2**25, "memory")])
def test_a_preview_is_made_within_limits(monkeypatch, limit, value, cause):
    content = b'{"cells": [' + b"[]," * 1_000_000 + b"[]]}"
    monkeypatch.setattr(process, limit, value)

    with pytest.raises(FormatError, match=cause):
        process.blocks_of("notebook", io.BytesIO(content), len(content))


def test_a_tables_rows_are_not_held_at_once(monkeypatch):
    monkeypatch.setattr(delimited, "_CELLS_AT_ONCE", 100)
    text = "n,m\n" + "1,2\n" * 50_000 + "1.5,\n"

    tracemalloc.start()
    try:
        types = delimited.column_types(delimited.read(text).rows)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert types == ["number", "integer"] and peak < 10 * len(text)


def test_a_table_with_too_many_columns_has_no_record_set(hub, user, workspace):
    widths = {"most.csv": table_columns.MAX_COLUMNS, "more.csv": table_columns.MAX_COLUMNS + 1}
    files = {name: ",".join(f"c{at}" for at in range(width)).encode() + b"\n1,2\n" for name, width in widths.items()}
    dataset = publish(user, workspace, files)

    [table] = ok(hub.anonymous.get(dataset.url("export/croissant"))).json()["recordSet"]

    assert len(table["field"]) == table_columns.MAX_COLUMNS
    assert "5,000 columns" in ok(hub.anonymous.get(dataset.url("plain-csv/more.csv")), 400).text
