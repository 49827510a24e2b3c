import logging
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner

from app.cli import main
from tests.operations import example_site
from tests.support.hubs import HubProcess


@dataclass
class Example:
    """A stopped hub on SQLite, not to be changed."""

    data: Path
    names: dict
    answers: dict


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    hub = HubProcess(tmp_path_factory.mktemp("example"), database_url=None)
    try:
        names = example_site.fill(hub.start())
        return Example(hub.data, names, example_site.answers(hub, names))
    finally:
        hub.stop()


@pytest.fixture
def new_hub(tmp_path_factory):
    """`new_hub(data=None, **settings)` is a hub that has not started yet, with a copy of that data folder."""
    made = []

    def make(data=None, *flags, **settings):
        made.append(HubProcess(tmp_path_factory.mktemp("hub"), *flags, **{"database_url": None} | settings))
        if data:
            shutil.copytree(data, made[-1].data)
        return made[-1]

    yield make
    for each in made:
        each.stop()


@pytest.fixture
def copy(example, new_hub):
    return new_hub(example.data)


@pytest.fixture
def command(caplog):
    """`command(hub, *arguments, status=0)` gives the output. It runs in this process, which saves seconds."""
    caplog.set_level(logging.INFO, "app")  # as the commands do; this way it is set back afterwards

    def run(hub, *arguments, status=0, **settings):
        given = {"data": hub.data, "port": hub.port} | hub.settings | settings
        given["database_url"] = given["database_url"] or f"sqlite:///{hub.data}/fairhaven.sqlite"
        variables = {f"FAIRHAVEN_{name.upper()}": str(value) for name, value in given.items() if value is not None}
        result = CliRunner().invoke(main, list(map(str, arguments)), env=variables, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    return run
