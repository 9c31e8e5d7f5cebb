"""Every download loads again unchanged, whatever its products, lines and customers are called."""

import random
from datetime import date, timedelta

import pytest

from planner.catalog.models import Line, Product
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from planner.facts.models import CustomerOrder, ProductionOrder, StockCount
from tests.planner.uploads.test_downloads import download, unchanged
from tests.planner.uploads.visit import Visit

WORDS = """Total|Grand total|Summe|Mean|All|Capacity|Working days|Holding cost|SKU|Name|Line|Week|Forecast|sd|A sd|A
|A cumulative|Past due|n/a|NA|-|–|*|(blank)|#REF!|# note|Note: see|2027-W05|2027-02-01|Jan|W1|007|7|1E5|1,200|5%|$5|TRUE
|=1+1|'=x|'007|="x"|@a|+1|a;b|a,b|"q"|---|```|sep=;|<table>|Győr|e\u0301|数|🙂|A / M|lower|upper|_x000D_"""
JOINTS = [" ", "  ", "\u00a0", "\t", "\n", "\u200b", "", "|"]


def odd_names(seed, count):
    chance, words = random.Random(seed), WORDS.replace("\n", "").split("|")
    names = {}
    while len(names) < count:
        name = chance.choice(JOINTS).join(chance.sample(words, chance.choice([1, 1, 2])))
        names[name.casefold()] = name
    return list(names.values())


@pytest.mark.parametrize("seed", range(6))
def test_every_download_comes_back_unchanged(as_owner, plant, seed):
    names, monday = odd_names(seed, 40), this_monday()
    lines = [Line.objects.create(plant=plant, name=name, capacity=10 + row) for row, name in enumerate(names[-8:])]
    forecast = Forecast.objects.create(plant=plant, name="F", start=monday, weeks=3)
    history = History.objects.create(plant=plant, name="H", period="week", start=date(2024, 1, 1), periods=3)
    # The last product sells as much as all others together.
    sales = [[row + 11, 2 * row + 3, 50 - row] for row in range(23)]
    sales.append([sum(week) for week in zip(*sales, strict=True)])
    for row, own in enumerate(sales):
        line, text = lines[row % len(lines)], names[row + 9]
        product = Product.objects.create(plant=plant, sku=names[row], name=text, line=line, values={"unit_cost": row})
        ForecastRow.objects.create(forecast=forecast, product=product, mean=own, sd=[1, 2, row])
        HistoryRow.objects.create(history=history, product=product, sales=own)
        fact = {"plant": plant, "product": product, "quantity": own[0]}
        StockCount.objects.create(**fact, date=monday)
        CustomerOrder.objects.create(**fact, number=names[row + 3], customer=text, due=monday + timedelta(days=row))
        ProductionOrder.objects.create(**fact, number=f"P  {row}", line=line, week=monday, status="released")
    records = {"forecast": [forecast.pk], "history": [history.pk]}
    for kind in ("products", "lines", "forecast", "history", "stock", "orders", "production"):
        visit = Visit(as_owner, kind, download(as_owner, ["csv", "xlsx"][seed % 2], kind, *records.get(kind, ())))
        if kind in records:
            visit.post(into=records[kind][0])
        assert visit.preview.ready, (kind, visit.preview.faults, visit.preview.asks)
        assert unchanged(visit), (kind, visit.edits, visit.tallies)
        assert max(same for _added, _changed, same in visit.tallies.values()) >= len(
            lines if kind == "lines" else sales
        )
