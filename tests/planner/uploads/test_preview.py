from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from planner.catalog.models import Product
from planner.demand.models import Forecast
from planner.imports.models import Layout
from planner.uploads import reading
from planner.uploads.models import Upload
from tests.planner.uploads.visit import Visit, figures, workbook
from tests.plant import small_scenario

PLAIN = "SKU,2027-W01,2027-W02\nA,1,2\n"


def test_every_error_is_named_with_its_place_and_nothing_is_stored(as_owner):
    rows = [["SKU", "Setup cost", "2027-W01", "2027-W02"], ["A", -5, 1, "lots"], ["B", 5, "<b>", 2], ["C", 5, 1, 2]]
    visit = Visit(as_owner, "forecast", workbook(Plan=rows))
    places = {str(fault.place) for fault in visit.preview.faults}
    assert places == {f"sheet Plan, row {row}, column {column}" for row, column in ("2B", "2D", "3C")}
    assert all(place in visit.text for place in places)
    assert b"<b>" not in visit.page.content
    assert visit.refuses_to_save()
    assert not Product.objects.exists()


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7", b"PK\x03\x04broken", b"\x00\x01\x02" * 9, b"just some words"])
@pytest.mark.parametrize("kind", ["any", "lines"])
def test_a_file_that_is_no_table_is_refused_in_words(as_owner, kind, content):
    visit = Visit(as_owner, kind, content)
    assert visit.preview.faults or visit.asked
    assert visit.refuses_to_save()


def test_the_size_limit_is_stated_and_kept(as_owner, settings):
    settings.MAX_REQUEST_MB = 1
    url = reverse("uploads:new", args=["history"])
    assert "Up to 1 MB" in as_owner.get(url).text
    assert "larger than the limit of 1 MB" in as_owner.post(url, {"file": SimpleUploadedFile("a", b"1" * 2**21)}).text
    assert "Choose a file first" in as_owner.post(url).text
    assert not Upload.objects.exists()


def test_questions_are_answered_on_the_page(as_owner):
    visit = Visit(as_owner, "forecast", "SKU,Feb,Mar,Lead time\nA,280,310,14\n")
    assert visit.asked == ["year", "lead_time_unit"]
    assert "Enter at least" in visit.post(year="27", lead_time_unit="days").text
    visit.post(year="2027").save()
    assert figures() == {"A": [70] * 8 + [30]}
    assert Product.objects.get().values == {"lead_time": 2}


def test_a_question_about_a_column_is_answered_too(as_owner):
    visit = Visit(as_owner, "history", "SKU,Week,Foo,Bar\nA,2026-W01,1,10\nA,2026-W02,2,20\n")
    assert visit.asked == ["column_quantity"]
    visit.post(column_quantity="D").save()
    assert figures("sales") == {"A": [10, 20]}


def test_ignored_columns_are_named_and_can_be_given_a_role(as_owner):
    visit = Visit(as_owner, "forecast", "SKU,Foo,Bar,2027-W01,2027-W02\nA,5,6,1,2\n")
    assert "Ignored columns: Foo, Bar." in visit.text
    visit.post(role_B_B="unit_cost").post(role_E_E="ignore").save()
    assert (Product.objects.get().values, figures()) == ({"unit_cost": 5}, {"A": [1]})


def test_a_run_of_weeks_is_one_row_until_it_is_opened(as_owner):
    visit = Visit(as_owner, "forecast", "SKU," + ",".join(f"2027-W{n:02d}" for n in range(1, 31)) + "\nA" + ",1" * 30)
    assert [run.field for run in visit.page.context["runs"]] == ["role_A_A", "role_B_AE"]
    visit.post(open="B").post(role_AE_AE="ignore").save()
    assert figures() == {"A": [1] * 29}


def test_sheet_and_header_row_can_be_corrected(as_owner):
    two_tables = [["SKU", "2027-W01"], ["Old", 1], [], ["SKU", "2027-W05", "2027-W06"], ["New", 7, 8]]
    content = workbook(Forecast=[["SKU", "2027-W01"], ["A", 1]], Draft=two_tables)
    Visit(as_owner, "forecast", content).post(sheet="Draft").post(header_row="4").save()
    assert figures() == {"New": [7, 8]}
    assert Visit(as_owner, "forecast", content).preview.reading.skus == ["New"]
    assert Visit(as_owner, "history", content).post(kind="forecast").preview.reading.skus == ["New"]
    assert Visit(as_owner, "forecast", PLAIN).preview.reading.skus == ["A"]


def test_a_question_may_quote_the_file(as_owner):
    visit = Visit(as_owner, "forecast", "SKU,Version,2027-W01,2027-W02\nA,Budget,1,2\nA,Latest,3,4\n")
    assert visit.asked == ["only"]
    visit.post(only="Latest").save()
    assert figures() == {"A": [3, 4]}


def test_a_change_is_shown_before_it_can_be_saved(as_owner):
    visit = Visit(as_owner, "forecast", PLAIN)
    assert visit.refuses_to_save(weeks="1", name="Mine")
    visit.save()
    assert (Forecast.objects.get().name, figures()) == ("Mine", {"A": [1]})


def test_corrections_and_answers_are_remembered_for_the_next_export(as_owner, as_outsider):
    first = Visit(as_owner, "forecast", "SKU,Foo,Lead time,2027-W01,2027-W02\nA,5,14,1,2\n")
    first.post(lead_time_unit="days").post(role_B_B="unit_cost").save()
    later = "SKU,Lead time,2027-W02,2027-W03,2027-W04,Foo\nA,21,2,3,4,6\n"
    assert Visit(as_outsider, "forecast", later).asked == ["lead_time_unit"]

    visit = Visit(as_owner, "forecast", later)
    assert "were used again" in visit.text
    visit.save()
    assert Product.objects.get().values == {"unit_cost": 6, "lead_time": 3}
    assert Visit(as_owner, "forecast", later).post(forget="").asked == ["lead_time_unit"]


def test_a_remembered_answer_does_not_overrule_a_plain_file_and_a_year_is_asked_again(as_owner):
    Visit(as_owner, "history", "SKU\tJan\tFeb\nA\t1,200\t2,500\n").post(year="2025", decimal="comma").save()
    assert Layout.objects.get().answers == {"decimal": "comma"}
    visit = Visit(as_owner, "history", "SKU\tJan\tFeb\nA\t1,200.5\t2,500\n")
    assert visit.asked == ["year"]
    visit.post(year="2026").save()
    assert figures("sales") == {"A": [1200.5, 2500]}


def test_uploads_and_tables_are_private(as_owner, as_outsider, plant):
    forecast = small_scenario(plant).forecast
    mine = Visit(as_owner, "forecast", PLAIN)
    for url in (mine.url, reverse("uploads:download_one", args=["forecast", forecast.pk])):
        assert as_outsider.get(url).status_code == 404
    assert as_outsider.post(f"{mine.url}cancel/").status_code == 404
    assert "Press" not in as_outsider.get(reverse("uploads:download", args=["lines"]), {"format": "csv"}).text
    theirs = Visit(as_outsider, "forecast", PLAIN).post(into=forecast.pk)
    assert "Budget" not in theirs.text
    assert theirs.refuses_to_save(into=forecast.pk)


def test_files_are_not_kept(as_owner):
    Visit(as_owner, "forecast", PLAIN).save()
    assert list(map(bytes, Upload.objects.values_list("content", "last_read").get())) == [b"", b""]
    Upload.objects.update(created_at=timezone.now() - timedelta(days=2))
    as_owner.post(Visit(as_owner, "forecast", PLAIN).url + "cancel/")
    assert not Upload.objects.exists()


def test_a_file_is_read_once_for_its_preview_and_its_import(as_owner, monkeypatch):
    reads, run = [], reading.run_reader
    monkeypatch.setattr(reading, "run_reader", lambda *arguments: reads.append(arguments) or run(*arguments))
    Visit(as_owner, "any", PLAIN, "forecast.csv").save(name="Mine")
    assert len(reads) == 1
