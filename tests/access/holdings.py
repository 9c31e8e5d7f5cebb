"""One record of every kind that a user can own, each named with one word, and with ids that tell whose they are."""

import itertools
from datetime import timedelta
from types import SimpleNamespace

from django.contrib.auth.models import Group
from django.utils import timezone

import solvers
from planner.accounts.models import Invitation, User
from planner.api.models import Token
from planner.calculators.models import Calculation
from planner.catalog.models import Catalog, CatalogItem, Line, Product
from planner.decisions.models import Sweep, SweepPoint
from planner.demand.models import Forecast, ForecastJob, ForecastRow, History, HistoryRow
from planner.plans.models import Adoption, Share, SharedRun
from planner.plants.models import Membership, Plant, Role
from planner.runs.models import Run, digest_of
from planner.scenarios.build import build
from planner.scenarios.changes import read_change
from planner.scenarios.models import Scenario
from planner.sheets.writing import Table, to_csv
from planner.uploads.models import Upload
from solvers.calculators import calculator_named
from tests.access.areas import declared
from tests.plant import COSTS, START


class Holdings(SimpleNamespace):
    """Two users' holdings differ only in `word` and in `first_id`, from which their ids count up."""

    def __init__(self, user_id, word, first_id):
        super().__init__(user_id=user_id, word=word, first_id=first_id, _ids=itertools.count(first_id))
        self.user = User.objects.get(pk=user_id)
        self.plant = self.make(Plant, name=f"#{first_id // 1000}")
        self.membership = self.make(Membership, user=self.user, role=Role.OWNER)
        self.group = self.make(Group, name=word)
        self.group.user_set.add(user_id)
        self._catalog()
        self._demand()
        self._plans()
        self._rest()
        for hold in declared("hold"):
            hold(self)

    def make(self, model, /, **fields):
        plant = {"plant": self.plant} if hasattr(model, "plant") else {}
        return model.objects.create(pk=next(self._ids), **plant | fields)

    def _catalog(self):
        self.catalog = self.make(Catalog, name=self.word)
        self.catalog.groups.add(self.group)
        self.item = self.make(CatalogItem, catalog=self.catalog, sku=f"{self.word} C", name=self.word, values=COSTS)
        self.line = self.make(Line, name=self.word, unit=self.word[:30], capacity=50)
        self.products = [
            self.make(Product, sku=f"{self.word} {letter}", name=self.word, line=self.line, values=COSTS)
            for letter in "AB"
        ]

    def _demand(self):
        past = {"name": self.word, "start": START - timedelta(weeks=4)}
        self.history = self.make(History, periods=4, **past)
        self.forecast = self.make(Forecast, name=self.word, start=START, weeks=4, uncertainty=0.1)
        earlier = self.make(Forecast, weeks=4, history=self.history, **past)
        for product in self.products:
            self.make(HistoryRow, history=self.history, product=product, sales=[12, 17, 33, 41])
            self.make(ForecastRow, forecast=earlier, product=product, mean=[10, 20, 30, 40])
            self.row = self.make(ForecastRow, forecast=self.forecast, product=product, mean=[10, 20, 30, 40])
        self.job = self.make(ForecastJob, history=self.history, name=self.word, start=START, weeks=4)

    def _plans(self):
        changes = [
            {"kind": "demand", "by": 0.1, "skus": [self.products[0].sku]},
            {"kind": "line_down", "line": self.line.name, "first_week": "2027-W02"},
        ]
        stored = [read_change(change).model_dump() for change in changes]
        settings = {"name": self.word, "forecast": self.forecast, "method": "lot_for_lot", "capacity_reserve": 0}
        parent = self.make(Scenario, **settings)
        self.scenario = self.make(Scenario, parent=parent, changes=stored, **settings)
        built, base = build(self.scenario), build(parent)
        self.plan = self.finished(self.word, built.problem, built.labels)
        self.other_plan = self.finished(self.word, base.problem, base.labels)
        self.waiting = self._run(self.word, built.problem, built.labels)
        self.make(Adoption, run=self.plan, valid_run=self.plan, name=self.word)
        self.share = self.share_with(self.group, [self.plan, self.other_plan])
        self.sweep = self.make(Sweep, scenario=self.scenario, name=self.word, setting="capacity", line=self.word)
        for value, run in enumerate([self.other_plan, self.waiting]):
            self.make(SweepPoint, sweep=self.sweep, run=run, value=value)

    def _rest(self):
        inputs = dict(calculator_named("newsvendor").example)
        self.calculations = [self.make(Calculation, name=self.word, model="newsvendor", inputs=inputs) for _ in "12"]
        sheet = Table("", ["SKU", "2027-W01", "2027-W02"], [[product.sku, 5, 6] for product in self.products])
        entries = {"name": self.word, "uncertainty": "25", "into": str(self.forecast.pk)}
        self.upload = self.make(Upload, name=self.word, kind="forecast", content=to_csv(sheet), entries=entries)
        self.token = self.make(Token, membership=self.membership, name=self.word)
        self.secret = self.token.issue()
        self.invitation = self.make(
            Invitation,
            plant=None,
            invited_by_id=self.user_id,
            email=f"{self.word}@example.com",
            token_hash=str(self.first_id),
            expires_at=timezone.now() + timedelta(days=1),
        )

    def _run(self, name, problem, labels):
        settings = {"scenario": self.scenario, "method": "lot_for_lot", "currency": "EUR", "labels": labels}
        run = self.make(Run, name=name, inputs_digest=digest_of(problem), **settings)
        run.set_problem(problem)
        run.save()
        return run

    def finished(self, name, problem, labels):
        run = self._run(name, problem, labels)
        run.set_plan(solvers.solve(problem, run.method))
        run.status, run.finished_at = Run.Status.DONE, timezone.now()
        run.save()
        return run

    def share_with(self, group, runs):
        share = self.make(Share, group=group)
        for run in runs:
            self.make(SharedRun, share=share, run=run)
        return share
