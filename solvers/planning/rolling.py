"""Moving a plan's problem on in time."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np

from solvers.formats.arguments import check_whole
from solvers.formats.errors import Fault, InputError
from solvers.formats.plan import Plan
from solvers.formats.problem import Problem, Product, Resource, Route
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import planned_runs
from solvers.model.flow import arrivals
from solvers.model.stock import aged, stock_outlook
from solvers.planning.service import plan_arrays


def with_previous(problem: Problem, plan: Plan, passed: int = 0, steadiness: float | None = None) -> Problem:
    """`problem` with the quantities of `plan`, which began `passed` weeks earlier, as its `previous`.

    Products are matched by SKU, and routes by line or supplier. What the plan lacks stays free. The plan's sequences
    become the `previous_sequence` of the lines that are still sequenced.
    """
    planned = {product.sku: product for product in plan.products}

    def moved_on(quantity: list[float]) -> list[float | None]:
        return [quantity[week] if 0 <= week < len(quantity) else None for week in range(passed, passed + problem.weeks)]

    def following(product: Product) -> Product:
        if (old := planned.get(product.sku)) is None:
            return product
        update: dict[str, object] = {"previous": moved_on(old.quantity)}
        if product.routes and old.routes:
            unmatched = list(old.routes)
            routes = []
            for route in product.routes:
                place = (route.resource, route.supplier)
                # A plan of an earlier release names no supplier.
                match = next(
                    (known for known in unmatched if (known.resource, known.supplier or route.supplier) == place), None
                )
                if match:
                    unmatched.remove(match)
                routes.append(route.model_copy(update={"previous": moved_on(match.quantity) if match else None}))
            update["routes"] = routes
        return product.model_copy(update=update)

    products = [following(product) for product in problem.products]
    lines = _with_previous_sequences(problem, plan, passed)
    firmness = problem.steadiness if steadiness is None else steadiness
    return problem.model_copy(update={"products": products, "resources": lines, "steadiness": firmness})


def _with_previous_sequences(problem: Problem, plan: Plan, passed: int) -> list[Resource]:
    skus = {product.sku for product in problem.products}
    sequences = {line.name: dict(enumerate(line.sequence)) for line in plan.resources if line.sequence}

    def following(line: Resource) -> Resource:
        if not line.sequenced or line.name not in sequences:
            return line
        orders = [sequences[line.name].get(week, []) for week in range(passed, passed + problem.weeks)]
        previous = [[sku for sku in order if sku in skus] or None for order in orders]
        return line.model_copy(update={"previous_sequence": previous})

    return [following(line) for line in problem.resources]


def open_receipts(data: Arrays, quantities: Floats, weeks: int = 1) -> Floats:
    """What is on its way once `weeks` have passed: old receipts, and those weeks' runs that have not yet arrived.

    `quantities` is routes by weeks. The result has as many weeks as `data`, and starts at the new first week.
    """
    receipts = np.zeros(data.mean.shape)
    receipts[:, : max(data.weeks - weeks, 0)] = data.receipts[:, weeks:]
    arrival = np.arange(min(weeks, data.weeks)) + data.routes.lead_time[:, None] - weeks
    rows, made_in = np.nonzero((arrival >= 0) & (arrival < data.weeks))
    np.add.at(receipts, (data.routes.product[rows], arrival[rows, made_in]), quantities[rows, made_in])
    return receipts


def roll_forward(problem: Problem, plan: Plan, actual_stock: Mapping[str, float], weeks: int = 1) -> Problem:
    """The rest of `problem` once `weeks` of `plan` have been made.

    Stock that was not counted is as planned, and a line that keeps its set-up is set up for what it ran last.
    """
    if problem.weeks == 1:
        raise InputError(_("the plan has only one week, so none is left to plan"))
    check_whole("weeks", weeks, 1, problem.weeks - 1)
    data = plan_arrays(problem, plan)
    runs = planned_runs(data, plan)
    quantities = runs.quantities
    if unknown := sorted(set(actual_stock) - set(data.sku)):
        template = _("there is no product {sku} in the plan")
        raise InputError(Fault(Message(template, sku=sku), ("actual_stock", sku)) for sku in unknown)
    receipts = open_receipts(data, quantities, weeks)[:, :-weeks]
    rolled = problem.to_dict()
    if problem.start:
        rolled["start"] = (problem.start + timedelta(weeks=weeks)).isoformat()
    routes = [route for product in rolled["products"] for route in product.get("routes", [])]
    for kind, records in ((Product, rolled["products"]), (Route, routes), (Resource, rolled.get("resources", []))):
        for record in records:
            record |= {key: record[key][weeks:] for key in kind.weekly_keys if isinstance(record.get(key), list)}
    sequences = runs.sequences(data)
    for record in rolled.get("resources", []):
        if record.get("carry_over"):
            ran = [sku for order in sequences[record["name"]][:weeks] for sku in order]
            record["set_up_for"] = ran[-1] if ran else record.get("set_up_for")
    planned = stock_outlook(data, quantities).net[:, weeks - 1]
    inflow = data.receipts + arrivals(data, quantities)
    for row, (record, due) in enumerate(zip(rolled["products"], receipts, strict=True)):
        record["initial_stock"] = actual_stock.get(record["sku"], round(float(planned[row]), 6))
        record.pop("initial_ages", None)
        if record.get("shelf_life"):
            record["initial_ages"] = aged(data, row, record["initial_stock"], inflow[row, :weeks])
        record["receipts"] = due.tolist() if due.any() else None
        record["run_out_week"] = _weeks_left(record.get("run_out_week"), weeks)
    return Problem.from_dict(rolled)


def _weeks_left(run_out_week: Any, passed: int) -> Any:
    """Demand that has outlived its expected end is expected to end next week. A named risk stays."""
    return max(run_out_week - passed, min(run_out_week, 1.0)) if isinstance(run_out_week, float) else run_out_week
