"""Text that SQLite would store and PostgreSQL would refuse."""

from planner.catalog.models import Line, Product
from planner.uploads.models import Upload
from tests.planner.uploads.visit import Visit


def test_a_unit_that_is_too_long_is_refused_at_its_line(as_owner):
    visit = Visit(as_owner, "lines", "Line,Capacity,Unit\nPress,80,machine hours of the first and second shift\n")
    assert list(map(str, visit.preview.faults)) == ["Press, Unit: must have at most 30 characters"]
    assert visit.refuses_to_save() and not Line.objects.exists()


def test_a_sku_that_is_too_long_once_its_columns_are_joined_is_refused_at_its_row(as_owner):
    sku, plant = "A" * 150, "B" * 60
    visit = Visit(as_owner, "forecast", f"SKU,Plant,2027-W01\n{sku},North,1\n{sku},{plant},2\n")
    assert list(map(str, visit.preview.faults)) == ["row 3, column A: must have at most 200 characters"]
    assert not Product.objects.exists()


def test_a_null_character_in_the_name_of_a_field_is_not_stored(as_owner):
    Visit(as_owner, "forecast", "SKU,2027-W01\nA,5\n").post(**{"capacity_\0": "1"})
    assert "\0" not in "".join(Upload.objects.get().entries)
