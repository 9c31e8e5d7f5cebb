import gzip
import io

import pytest

from benchmarks.servers import Installation, running
from planner.cli import main
from planner.hosting import backups
from solvers.formats.errors import InputError
from tests.planner.hosting import contents


@pytest.fixture(scope="session")
def source(tmp_path_factory, migrated):
    """A backup of an embedded portal that has rows in every table, and those rows."""
    folder = tmp_path_factory.mktemp("source")
    with running(migrated(Installation(folder))) as portal:
        portal.call(contents.fill)
        assert portal.call(main, ["backup", str(folder / "backup.gz")]) == 0, portal.log
        return folder / "backup.gz", portal.call(contents.everything)


def test_everything_comes_back_in_postgresql_and_from_there_in_sqlite(source, install, postgres_server, tmp_path):
    file, rows = source
    assert all(rows.values())
    assert file.stat().st_mode & 0o777 == 0o600
    postgres, embedded = install(DATABASE_URL=postgres_server.new_database()), install()
    assert postgres.lotwise("restore", file).stderr.startswith("Restored")
    assert postgres.call(contents.everything) == rows
    assert postgres.call(main, ["backup", str(tmp_path / "again.gz")]) == 0
    postgres.call(contents.add_to_every_table)
    assert embedded.call(main, ["restore", str(tmp_path / "again.gz")]) == 0
    assert embedded.call(contents.everything) == rows


def test_an_older_versions_backup_is_restored_and_migrated(install, tmp_path):
    portal, file = install(), str(tmp_path / "old.gz")
    portal.call(contents.fill_an_older_version)
    assert portal.call(main, ["backup", file]) == 0
    portal.call(contents.start_afresh)
    assert portal.call(main, ["restore", file]) == 0
    assert [group["name"] for group in portal.call(contents.everything)["auth.Group"].values()] == ["North"]


def test_a_portal_in_use_is_never_overwritten(source, owner):
    with source[0].open("rb") as file, pytest.raises(InputError, match="already has users"):
        backups.read(file)


def without_a_row(content):
    lines = gzip.decompress(content).splitlines(keepends=True)
    lines.remove(next(line for line in lines if line.startswith(b"[")))
    return gzip.compress(b"".join(lines))


@pytest.mark.parametrize(
    "damage", [lambda content: b"", lambda content: b"sku,mean\n", lambda content: content[:-5], without_a_row]
)
def test_a_damaged_file_is_refused_before_the_database_is_touched(source, damage):
    with pytest.raises(InputError, match="not a whole Lotwise backup"):
        backups.read(io.BytesIO(damage(source[0].read_bytes())))


def test_a_newer_versions_backup_asks_for_an_upgrade(source):
    text = gzip.decompress(source[0].read_bytes()).replace(b'"migrations": [', b'"migrations": [["runs", "9999"], ')
    with pytest.raises(InputError, match="upgrade first"):
        backups.read(io.BytesIO(gzip.compress(text)))


def test_a_backup_never_replaces_a_file(source, capsys):
    assert main(["backup", str(source[0])]) == 2
    assert "exists already" in capsys.readouterr().err
