"""Stored plans with quantities of a test's choosing, and ways to read their pages."""

import html
import json
import re

from planner.plans.reading import forget
from planner.runs.models import Run
from solvers.formats.problem import Problem
from solvers.planning.solving import manual_plan

HOSTILE = ["<img src=x onerror=alert(1)>", "a/b?c#d", "\"quoted\" 'too'", "<b>%{x}</b> $1$", "=1+1", "</script>"]


def product(sku, **terms):
    """Demand is certain, so that costs can be worked out on paper."""
    costs = {"setup_cost": 100, "holding_cost": 1, "shortage_cost": 20}
    return {"sku": sku, "mean": [10, 20, 30, 40], "sd": [0] * 4, "resource": "Press"} | costs | terms


def stored(plant, products, quantities, *, name="Base", line=None, labels=None, amend=None, **problem):
    lines = [{"name": "Press", "capacity": 100} | (line or {})]
    problem = Problem.from_dict({"start": "2026-12-21", "resources": lines, "products": products} | problem)
    plan = manual_plan(problem, quantities)
    run = Run(plant=plant, name=name, method="manual", currency="HUF", labels=labels or {}, status="done", time_limit=2)
    run.set_problem(problem)
    run.set_plan(plan.from_dict(plan.to_dict() | (amend or {})))
    run.save()
    forget()
    return run


def two_products(plant, **options):
    """A costs 2 set-ups and 20 + 40 of holding, and B 2 set-ups and 50 + 30: 540 in all."""
    return stored(plant, [product("A"), product("B", multiple=10)], [[30, 0, 70, 0], [60, 0, 0, 40]], **options)


def words(markup):
    text = markup if isinstance(markup, str) else markup.content.decode()
    text = re.sub(r"<script.*?</script>|<[^>]+>", " ", text, flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


def rows(response, kind="data-row"):
    """The text of each cell of the table rows whose tag holds `kind`."""
    found = re.findall(rf"<tr[^>]*{kind}[^>]*>(.*?)</tr>", response.content.decode(), flags=re.DOTALL)
    return [[words(cell) for cell in re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row)] for row in found]


def charts(response):
    """Each chart's traces by name, under its title."""
    pattern = r"<figcaption>(.*?)</figcaption>.*?<script[^>]*>(.*?)</script>"
    return {
        html.unescape(title): {trace["name"]: trace for trace in json.loads(figure)["data"]}
        for title, figure in re.findall(pattern, response.content.decode())
    }
