import json

from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from planner.common.files import attachment
from planner.common.http import Request
from planner.plans.access import readable_run
from planner.plans.reading import read
from planner.plans.simulated import simulation_of
from planner.plans.workbook import orders, plan_tables, purchases
from planner.sheets.writing import CSV_TYPE, XLSX_TYPE, to_csv, to_xlsx

_JSON_TYPE = "application/json"


@require_safe
def download(request: Request, pk: int, kind: str) -> HttpResponse:
    run = readable_run(request, pk)
    match kind:
        case "xlsx":
            return attachment(to_xlsx(plan_tables(run, read(run), simulation_of(run))), XLSX_TYPE, run.name, ".xlsx")
        case "csv":
            return attachment(to_csv(orders(read(run))), CSV_TYPE, run.name, ".csv")
        case "purchases":
            return attachment(to_csv(purchases(read(run))), CSV_TYPE, run.name, ".purchases.csv")
        case "problem":
            return attachment(json.dumps(run.load_problem().to_dict()), _JSON_TYPE, run.name, ".problem.json")
        case "plan":
            return attachment(json.dumps(run.load_plan().to_dict()), _JSON_TYPE, run.name, ".plan.json")
    raise Http404
