"""What users stored with a release opens whole, and the API answers as it did."""

import tarfile

import pytest

from planner.cli import main
from planner.hosting.startup import migrate
from tests.release import visiting


def assert_whole(portal):
    assert portal.call(visiting.tables_that_lost_rows) == []
    assert portal.call(visiting.changed_answers) == []


def test_the_released_data_folder_opens_whole(install):
    portal = install()
    with tarfile.open(visiting.CASES / "data.tar.gz") as archive:
        archive.extractall(portal.data, filter="data")
    portal.call(migrate)
    assert_whole(portal)


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_the_released_backup_opens_whole(install, request, database):
    portal = (
        install(DATABASE_URL=request.getfixturevalue("postgres_server").new_database())
        if database == "postgresql"
        else install()
    )
    assert portal.call(main, ["restore", str(visiting.CASES / "backup.gz")]) == 0, portal.log
    assert_whole(portal)


@pytest.mark.parametrize(
    ("old", "new"), [({"a": 1}, {}), ({"a": [1]}, {"a": [1, 2]}), ([{"a": 1}], [{"a": 2}]), ({"a": 1}, {"a": True})]
)
def test_a_changed_answer_is_noticed(old, new):
    assert visiting.differences(old, new, "answer")
