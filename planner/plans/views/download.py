import json

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from planner.common.files import attachment
from planner.common.http import Request
from planner.errands.handing import LARGE_CELLS, here_or_in_worker
from planner.plans.access import readable_run
from planner.plans.reading import read
from planner.plans.simulated import simulation_of
from planner.plans.workbook import orders, plan_tables, purchases
from planner.sheets.writing import CSV_TYPE, XLSX_TYPE, to_csv, to_xlsx

_JSON_TYPE = "application/json"
# About how many sheets of a plan's workbook have a figure for each product and week.
_WEEKLY_SHEETS = 3


@require_safe
def download(request: Request, pk: int, kind: str) -> HttpResponse:
    run = readable_run(request, pk)
    match kind:
        case "xlsx":
            is_large = read(run).cells * _WEEKLY_SHEETS > LARGE_CELLS
            return here_or_in_worker(request, _workbook, pk, is_large=is_large, title=run.name)
        case "csv":
            return attachment(to_csv(orders(read(run))), CSV_TYPE, run.name, ".csv")
        case "purchases":
            return attachment(to_csv(purchases(read(run))), CSV_TYPE, run.name, ".purchases.csv")
        case "problem":
            return attachment(json.dumps(run.load_problem().to_dict()), _JSON_TYPE, run.name, ".problem.json")
        case "plan":
            return attachment(json.dumps(run.load_plan().to_dict()), _JSON_TYPE, run.name, ".plan.json")
    raise Http404


def _workbook(request: Request, pk: int) -> HttpResponse:
    run = readable_run(request, pk)
    return attachment(to_xlsx(plan_tables(run, read(run), simulation_of(run))), XLSX_TYPE, run.name, ".xlsx")
