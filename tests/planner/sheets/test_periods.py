from datetime import date, timedelta

import pytest

from planner.sheets.options import Options
from planner.sheets.reader import read_forecast, read_history
from tests.planner.sheets.files import FORMATS, by_sku, saved

MONDAYS = [date(2026, 12, 21) + timedelta(weeks=week) for week in range(4)]
WEEK_SPELLINGS = """{y}-W{w:02}; {y}W{w}; {y}{w:02}; {y}/{w:02}; W{w} {y}; KW {w}/{y}; KW{w:02}.{yy}; Week {w}, {y};
    {y}. {w}. hét; S{w:02}-{y}; Semaine {w} {y}; Semana {w} de {y}; {yy}W{w:02}; W{yy}{w:02}; CW{w:02}'{yy};
    FY{yy} W{w:02}; W {w:02}.{y}; {d:%Y-%m-%d}; {d:%Y-%m-%dT00:00:00Z}; {d:%Y%m%d}; {d:%d.%m.%Y}; {d:%d/%m/%Y};
    {d:%m/%d/%Y}; {d:%m/%d/%y}; {d:%Y.%m.%d.}; {d:%Y. %m. %d.}; {d:%d-%b-%y}; {d:%d%b%Y}; {d:%B %d, %Y};
    {d:%a %d %b %Y}; w/c {d:%d/%m/%Y}; X{d:%Y.%m.%d}; Week {w} {d:%d/%m/%Y}; W{w} ({d:%d.%m.%Y}); {serial};
    {d:%d.%m.}-{end:%d.%m.%Y}; {d:%d/%m/%Y}-{end:%d/%m/%Y}; {d:%d %b} - {end:%d %b %Y}; @{d:%Y-%m-%d}"""
MONTHS = [
    "2027-01|2027-02|2027-03",
    "Jan-27|Feb-27|Mar-27",
    "01/2027|02/2027|03/2027",
    "January 2027|February 2027|March 2027",
    "Jän 2027|Feb 2027|Mrz 2027",
    "2027. január|2027. február|2027. március",
    "janv.-27|févr.-27|mars-27",
    "enero de 2027|febrero de 2027|marzo de 2027",
    "jan/27|fev/27|mar/27",
    "@2027-01-01|@2027-02-01|@2027-03-01",
    "@2027-01-31|@2027-02-28|@2027-03-31",
]


def spelled(spelling, monday):
    year, week, _day = monday.isocalendar()
    serial = (monday - date(1899, 12, 30)).days
    return spelling.format(y=year, yy=year % 100, w=week, d=monday, end=monday + timedelta(6), serial=serial)


@pytest.mark.parametrize("spelling", [spelling.strip() for spelling in WEEK_SPELLINGS.split(";")])
def test_weeks_across_a_year_with_53(spelling):
    form = "xlsx" if spelling.startswith(("@", "{serial}", "{y}{w")) else "csv"
    labels = [spelled(spelling, monday) for monday in MONDAYS]
    across = f"SKU|{'|'.join(labels)}\nA|5|7|4|9"
    long = "SKU|Period|Qty\n" + "\n".join(f"A|{label}|{x}" for label, x in zip(labels, (5, 7, 4, 9), strict=True))
    for text in (across, long):
        forecast = read_forecast(saved(text, form))
        assert (by_sku(forecast), forecast.start) == ({"A": [5, 7, 4, 9]}, MONDAYS[0])


@pytest.mark.parametrize(
    "spelling", ["{}", "W{}", "wk {}", "Week_{}", "KW{:02}", "{}. hét", "S{}", "Sem. {}", "{}ª semana", "{}ème semaine"]
)
def test_week_numbers_run_on_over_new_year(spelling):
    forecast = read_forecast(saved(f"SKU|{'|'.join(map(spelling.format, (51, 52, 1, 2)))}\nA|5|7|4|9"))
    assert (by_sku(forecast), forecast.start, forecast.first_week) == ({"A": [5, 7, 4, 9]}, None, 51)


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("header", MONTHS)
def test_months_are_spread_by_their_days(header, form):
    forecast = read_forecast(saved(f"SKU|{header}\nA|31|56|93", form))
    days = [date(2027, 1, 1) + timedelta(offset) for offset in range(90)]
    weeks = sorted({day.isocalendar()[:2] for day in days})
    assert by_sku(forecast) == {"A": [sum(day.month for day in days if day.isocalendar()[:2] == w) for w in weeks]}
    assert (forecast.start, forecast.part_periods) == (date(2026, 12, 28), (0, 13))
    assert "The file covers only part of these weeks: 2026-W53, 2027-W13." in forecast.notes


def test_spreading_keeps_the_variance():
    forecast = read_forecast(saved("SKU|Month|Mean|SD\nA|2027-02|280|20"))
    assert by_sku(forecast, "sd") == {"A": [10, 10, 10, 10]}


@pytest.mark.parametrize("form", FORMATS)
def test_days_are_summed_into_iso_weeks(form):
    rows = "\n".join(f"@{date(2026, 12, 31) + timedelta(day)}|{day + 1}" for day in range(12))
    forecast = read_forecast(saved("Date|A\n" + rows, form))
    assert (by_sku(forecast), forecast.start) == ({"A": [10, 56, 12]}, date(2026, 12, 28))
    assert forecast.part_periods == (0, 2)


@pytest.mark.parametrize("form", FORMATS)
def test_history_tells_missing_from_zero(form):
    history = read_history(saved("SKU|W1|W2|W3|W5|W6\nA||4||6|\nB|0|-|2|n/a|1", form))
    assert by_sku(history) == {"A": [None, 4, 0, None, 6, None], "B": [0, 0, 2, None, None, 1]}
    assert "Periods that the file lacks count as missing: W4." in history.notes


def test_history_by_month_stays_by_month():
    history = read_history(saved("Item|Year|Nov|Dec\nA|2025|1|2\nA|2026|3|4"))
    assert (history.period, history.start) == ("month", date(2025, 11, 1))
    assert by_sku(history) == {"A": [1, 2, *[None] * 10, 3, 4]}


def test_a_week_without_orders_had_no_sales():
    history = read_history(saved("Order|Item|Date|Qty\n1|A|@2027-01-04|5\n2|B|@2027-01-12|1\n3|B|@2027-01-29|2"))
    assert by_sku(history) == {"A": [5, 0, 0, 0], "B": [None, 1, 0, 2]}


def test_only_the_first_weeks_need_to_be_whole():
    assert by_sku(read_forecast(saved("SKU|W1|W2|W4\nA|1|2|3"), Options(weeks=2))) == {"A": [1, 2]}
