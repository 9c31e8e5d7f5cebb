from planner.imports.calls import ImportJob
from planner.imports.models import Alias, Layout, PartWeek, ProductUnit
from tests.plant import START

FORECASTERS = {"/sheets/budget/upload/"}


def hold(held):
    described = {"headers": [held.word], "roles": {held.word: "sku"}}
    held.layout = held.make(Layout, name=held.word, kind="stock", fingerprint="0", **described)
    held.make(Alias, name=held.word, product=held.products[0])
    held.make(ProductUnit, unit=held.word, product=held.products[0])
    held.make(ImportJob, name=held.word, status="cancelled")
    PartWeek.objects.create(history=held.history, week=START, first=START, last=START, sales={held.word: 1})


def fillings(held):
    return {
        "/imports/layouts/<pk>": [f"/imports/layouts/{held.layout.pk}"],
        "/api/v1/layouts/<id>": [f"/api/v1/layouts/{held.layout.pk}"],
    }


def bodies(held):
    return {"layouts": {"name": "Renamed"}}
