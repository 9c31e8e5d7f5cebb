"""The few figures that sum a plan up."""

from dataclasses import dataclass

import numpy as np

from planner.plans.reading import Reading, load_shares
from planner.runs.models import Run, digest_of
from planner.scenarios.build import build
from solvers.formats.errors import InputError
from solvers.interface import Evaluation


@dataclass(frozen=True)
class Peak:
    share: float
    line: str
    week: str
    with_overtime: bool


@dataclass(frozen=True)
class Headline:
    """`peak` is None where no line is open."""

    cost: float
    fill_rate: float
    setups: int
    average_stock: float
    peak: Peak | None
    lost: float
    waste: float


def headline_of(reading: Reading, evaluation: Evaluation | None = None) -> Headline:
    """Of the plan itself, or of another `evaluation` of its problem."""
    evaluation = evaluation or reading.evaluation
    shares = load_shares(evaluation.load, reading.data.lines.capacity)
    peak = None
    if not np.isnan(shares).all():
        line, week = divmod(int(np.nanargmax(shares)), reading.data.weeks)
        lines = reading.data.lines
        with_overtime = evaluation.overtime[line, week] > 1e-6 and lines.overtime_limit[line, week] > 0
        peak = Peak(float(shares[line, week]), lines.names[line], reading.span([week]), bool(with_overtime))
    stock = float(evaluation.on_hand.sum(axis=0).mean())
    return Headline(
        evaluation.expected_cost,
        evaluation.fill_rate,
        int(reading.setup_counts(evaluation).sum()),
        stock,
        peak,
        float(evaluation.lost.sum()),
        float(evaluation.waste.sum()),
    )


def is_outdated(run: Run) -> bool:
    """Whether the run's scenario now stands for another problem."""
    if not run.inputs_digest or run.scenario is None:
        return False
    try:
        return digest_of(build(run.scenario).problem) != run.inputs_digest
    except InputError:
        return True
