from planner.monday.models import Release, WeeklyPlan
from planner.plans.models import Dismissal
from tests.plant import START


def hold(held):
    entry = {"order": held.word, "change": "new", "sku": held.word, "name": held.word, "line": held.word}
    entries = [entry | {"week": "2026-W52", "week_start": "2026-12-21", "quantity": 5.0}]
    held.release = held.make(Release, week=START, weeks=1, entries=entries, new=1, changed=0, cancelled=0)
    held.make(WeeklyPlan, week=START, based_on=held.other_plan, run=held.plan, scenario=held.scenario, status="done")
    held.make(Dismissal, kind="shortage", subject=held.word, first_week=START, last_week=START, size=1)


def fillings(held):
    release = f"/releases/{held.release.pk}"
    return {
        "/releases/<pk>/file/<kind>": [f"{release}/file/csv", f"{release}/file/xlsx"],
        "/releases/<id>": [release],
        "/example/news/<name>": ["/example/news/stock"],
    }


def bodies(held):
    return {"monday": {"follow": []}, "releases": {"weeks": 1}}
