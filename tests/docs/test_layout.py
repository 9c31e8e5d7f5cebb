from collections import Counter

from benchmarks.servers import ROOT

MOST_MODULES = 18


def test_no_folder_holds_more_modules_than_can_be_taken_in():
    modules = [path for package in ("planner", "solvers") for path in (ROOT / package).rglob("[!_]*.py")]
    sizes = Counter(path.parent for path in modules if path.parent.name != "migrations")
    assert len(sizes) > 50
    assert {folder: size for folder, size in sizes.items() if size > MOST_MODULES} == {}
