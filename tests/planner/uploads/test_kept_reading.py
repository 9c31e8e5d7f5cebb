"""The reading that is kept on an upload's row is a short cut, and never more."""

import pickle
import zlib

import pytest

from planner.imports import reading
from planner.uploads import sealing
from planner.uploads.models import Upload
from tests.planner.uploads.visit import Visit, figures

FILE = "SKU,2027-W01\nA,5\n"


@pytest.fixture
def visit(as_owner):
    return Visit(as_owner, "forecast", FILE)


@pytest.fixture
def readings(visit, monkeypatch):
    """The files that are read after the first preview."""
    contents, reader = [], reading._READERS["forecast"]

    def noting(content, options):
        contents.append(content.decode())
        return reader(content, options)

    monkeypatch.setitem(reading._READERS, "forecast", noting)
    return contents


def test_saving_does_not_read_the_file_again(visit, readings):
    visit.save()
    assert (readings, figures()) == ([], {"A": [5]})


def test_a_reading_that_the_portal_did_not_write_is_not_loaded(visit, readings):
    kept = bytes(Upload.objects.get().last_read)
    seal, outcome = kept[:32], pickle.loads(zlib.decompress(kept[32:]))
    outcome.reading.quantity[:] = 999
    Upload.objects.update(last_read=seal + zlib.compress(pickle.dumps(outcome)))
    visit.save()
    assert (readings, figures()) == ([FILE], {"A": [5]})


def test_another_release_of_the_reader_reads_the_file_again(visit, readings, monkeypatch):
    monkeypatch.setattr(sealing, "_reader_digest", lambda: "another")
    visit.save()
    assert (readings, figures()) == ([FILE], {"A": [5]})


def test_a_reading_whose_class_has_moved_counts_as_none(monkeypatch):
    kept = sealing.sealed(reading.run_reader("forecast", FILE.encode(), reading.PLAIN), "request")
    with monkeypatch.context() as upgrade:
        upgrade.delattr(reading, "Outcome")
        assert sealing.unsealed(kept, "request") is None
    assert sealing.unsealed(kept, "request").reading.total == 5
