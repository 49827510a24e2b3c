from contextlib import closing

import pytest

from app.settings import Settings
from app.store.database import Database
from app.store.log.files import LogFolder
from app.store.migrations import REVISIONS, migrate
from tests.operations import releases
from tests.operations.damage import behind_the_log
from tests.operations.example_site import answers
from tests.support.files import below, put
from tests.support.hubs import Person

KEPT = sorted(path.parent.name for path in releases.RELEASES.glob("*/expected.json"))


@pytest.mark.parametrize("version", [*KEPT, "unreleased"])
def test_data_folder_of_each_release_opens(version, request, new_hub, command, tmp_path):
    release = releases.RELEASES / version
    if version not in KEPT:
        example = request.getfixturevalue("example")
        releases.save(release := tmp_path / version, example.data, example.names, example.answers)
    # Without jobs, since all of its schedules are long overdue.
    hub = new_hub(job_threads=0)
    names, expected = releases.unpack(release, hub.data)

    assert releases.as_far_as_known(answers(hub.start(), names), expected) == expected

    with closing(Person(hub.url, *names["owner"])) as owner:
        put(owner, below(hub.url + names["notes"], "after the upgrade"))
    command(hub, "check")


def test_data_folder_does_not_know_where_it_lies(example):
    log = LogFolder(example.data / "log")
    written = [entry.statements for segment in log.segments() for entry in log.entries_in(segment)]

    # The example's dataset is archived without a zip. The path of one is checked in `test_short_way`.
    assert example.names["archived"] in str(written)
    assert str(example.data.parent) not in str(written)


def test_start_migrates_and_begins_a_new_snapshot(open_site, tmp_path):
    with closing(Database(Settings(data=tmp_path, database_url=None))) as database:
        migrate(database, REVISIONS[0])

    site = open_site(data=tmp_path, database_url=None)

    assert behind_the_log(tmp_path, "SELECT version_num FROM alembic_version") == [(REVISIONS[-1],)]
    assert len(site.database.log.snapshots()) == 1


@pytest.mark.parametrize("arguments", [("check",), ("held", "list"), ("migrate-store", "--blob-url", "unused")])
def test_database_of_a_newer_release_is_left_untouched(copy, command, arguments):
    behind_the_log(copy.data, "UPDATE alembic_version SET version_num = 'future'")
    before = (copy.data / "fairhaven.sqlite").read_bytes()

    assert "newer Fairhaven" in command(copy, *arguments, status=1)

    assert (copy.data / "fairhaven.sqlite").read_bytes() == before
