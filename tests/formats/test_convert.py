import json

import pytest
from click.testing import CliRunner

from app.cli import main
from connectors import formats
from tests.support.outside import FIXTURES, ROOT

TWO_ENTRIES = "@misc{a, title={First}}\n@misc{b, title={Second}}"


def convert(*arguments, given=None):
    return CliRunner().invoke(main, ["convert", *map(str, arguments)], input=given)


def test_an_oai_response_is_detected_and_converted():
    result = convert(FIXTURES / "formats" / "datacite-3-response.xml", "--to", "csl-json")
    assert json.loads(result.stdout)["DOI"] == "10.5072/River.1"


def test_standard_input_to_a_file(tmp_path):
    document = "@misc{a, title={Été}}".encode("latin-1")
    convert(
        "-",
        "--to",
        "datacite",
        "--encoding",
        "latin-1",
        "--default-type",
        "Image",
        "-o",
        tmp_path / "a.xml",
        given=document,
    )
    dataset = formats.read((tmp_path / "a.xml").read_bytes())
    assert (dataset.title, dataset.resource_type_general) == ("Été", "Image")


def test_several_records_go_into_one_document_where_the_format_allows():
    assert [each.title for each in formats.read_all(convert("-", "--to", "ris", given=TWO_ENTRIES).stdout_bytes)] == [
        "First",
        "Second",
    ]
    assert len(convert("-", "--to", "citation-apa", given=TWO_ENTRIES).stdout.splitlines()) == 2


def test_several_records_go_into_a_folder_without_overwriting(tmp_path):
    assert convert("-", "--to", "oai_dc", "-o", tmp_path, given=TWO_ENTRIES).exit_code == 0
    assert [formats.read(each.read_bytes()).title for each in sorted(tmp_path.iterdir())] == ["First", "Second"]
    assert "already exists" in convert("-", "--to", "oai_dc", "-o", tmp_path, given=TWO_ENTRIES).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--to", "datacite"], "holds 2 records"),
        (["--to", "marc"], "no format marc"),
        (["--to", "citation-mla"], "no citation style mla"),
        (["--to", "ris", "--from", "dcat"], "holds no DCAT"),
    ],
)
def test_a_refusal_is_one_message(arguments, message):
    result = convert("-", *arguments, given=TWO_ENTRIES)
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


def test_every_format_is_listed_and_documented():
    listed = [each.split()[0] for each in convert("--list").stdout.splitlines()]
    manual = (ROOT / "docs" / "harvesting.md").read_text("utf-8")
    assert set(formats.FORMATS) < set(listed)
    assert [name for name in listed if f"`{name}`" not in manual] == []
