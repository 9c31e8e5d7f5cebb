"""A plan's simulation. The worker stores it with the plan; failing that, the first page that needs it does."""

import io
from contextlib import suppress
from dataclasses import asdict, dataclass

import numpy as np
from django.db import IntegrityError, transaction
from django.http import HttpRequest
from numpy.typing import NDArray

from planner.plans.models import StoredSimulation
from planner.plans.reading import Reading, read
from planner.runs.models import Run
from solvers.formats.plan import Costs
from solvers.interface import Floats, paths_for, simulate_arrays

_LAYOUT = 1
_QUICK_CELLS = 2000


@dataclass(frozen=True, eq=False)
class Simulated:
    """The first two have an entry for each path. `kinds` is the mean of each field that `Costs` writes."""

    total_costs: Floats
    path_fill_rates: Floats
    kinds: Floats
    overall_fill_rate: Floats
    product_costs: Floats
    fill_rates: Floats
    shortage_chance: Floats

    @property
    def paths(self) -> int:
        return len(self.total_costs)

    @property
    def mean_cost(self) -> float:
        return float(self.total_costs.mean())

    @property
    def cost_range(self) -> list[float]:
        """Nine paths in ten lie between these two."""
        return np.quantile(self.total_costs, [0.05, 0.95]).tolist()

    @property
    def fill_rate(self) -> float:
        return float(self.overall_fill_rate)

    @property
    def costs(self) -> dict[str, float]:
        return dict.fromkeys(Costs.model_fields, 0.0) | dict(zip(Costs.model_fields, self.kinds.tolist(), strict=False))


def simulate(reading: Reading, counted: NDArray[np.bool_] | None = None) -> Simulated:
    """Always with one seed, so that any two plans meet the same luck."""
    data = reading.data
    result = simulate_arrays(data, reading.evaluation.runs, paths_for(data), start=reading.start, counted=counted)
    return Simulated(
        total_costs=result.total_costs,
        path_fill_rates=result.path_fill_rates,
        kinds=np.array(list(result.costs.model_dump().values())),
        overall_fill_rate=np.array(result.fill_rate),
        product_costs=result.product_costs,
        fill_rates=result.fill_rates,
        shortage_chance=result.shortage_chance,
    )


def stored_simulation(run: Run) -> Simulated | None:
    content = StoredSimulation.objects.filter(run=run, layout=_LAYOUT).values_list("arrays", flat=True).first()
    return None if content is None else Simulated(**np.load(io.BytesIO(content)))


def simulation_of(run: Run) -> Simulated:
    if stored := stored_simulation(run):
        return stored
    simulated = simulate(read(run))
    content = io.BytesIO()
    np.savez_compressed(content, **asdict(simulated))
    record = StoredSimulation(run=run, layout=_LAYOUT, arrays=content.getvalue())
    # The plan may have been deleted meanwhile, or another process may have been quicker.
    with suppress(IntegrityError), transaction.atomic():
        record.save()
    return simulated


def simulation_for_page(request: HttpRequest, run: Run) -> Simulated | None:
    """A page does not wait for a long simulation: it comes without, and then asks again through htmx."""
    can_wait = "HX-Request" in request.headers or read(run).cells <= _QUICK_CELLS
    return simulation_of(run) if can_wait else stored_simulation(run)
