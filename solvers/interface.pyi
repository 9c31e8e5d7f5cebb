from .forecast.events import NO_EVENTS, Events, Likeness
from .forecast.model import forecast
from .forecast.periods import RHYTHMS, UNTESTED_UNCERTAINTY, Period, known_mean, ratio
from .forecast.rounding import rounded, rounded_forecast
from .forecast.stockouts import believable
from .forecast.track_record import sd_from_track_record
from .methods import METHODS
from .methods.search import Progress, Stop
from .model.arrays import Arrays, Bools, Floats, Ints, to_arrays
from .model.consumption import consume
from .model.distributions import span_total
from .model.evaluation import Evaluation, evaluate_arrays, planned_runs
from .model.flow import arrivals, parents_use
from .model.groups import bill_levels
from .model.load import line_load, load_with
from .model.on_time import chances_within, on_time_chances, run_ceilings
from .model.ordering import with_quantities
from .model.rules import SLACK, broken_rules, kept_quantities, overloaded
from .model.run_sizes import route_limits, run_limits
from .model.runs import UNLISTED, Runs
from .model.setups import setups, time_to_add_run
from .model.stock import ages_of_stock, demand_between, error_start, share_shipped
from .model.targets import counted_fill_rates
from .planning.explaining.capacity import apart, pays_to_make
from .planning.explaining.causes import Cause
from .planning.explaining.changes import COMING_WEEKS, Kind, OrderChange, RunChange, order_changes, run_changes
from .planning.explaining.expiry import NEW_RUNS, OLD_STOCK
from .planning.explaining.explanation import RunReason, abc_classes, explain_runs
from .planning.explaining.notices import SIMULATED_ABOVE, SIMULATED_BELOW, parted
from .planning.explaining.screening import screen
from .planning.explaining.tracing import ShortageCause, trace_shortage
from .planning.firming import fitted, frozen
from .planning.parts.pool import Figures, Task, Turn, share_of_first
from .planning.pegging import PeggedOrder, PeggedSource, Shipment, peg
from .planning.promise import SAFE_CHANCE, Request, promise
from .planning.promise.replanning import Replan
from .planning.promise.request import Endangered
from .planning.rescheduling import OpenPurchase, advise
from .planning.rolling import roll_forward, with_previous
from .planning.searching import compile_kernels, kernels_ready
from .planning.service import plan_arrays
from .planning.solving import check, default_time_limit, manual_plan, solve_from
from .replay.past import MOST_WEEKS, USUAL_HORIZON, Past, check_weeks, usual_weeks, whole_weeks
from .replay.playing import replay
from .replay.report import ReplayedWay, Report, report_of
from .simulation.paths import paired_difference, paths_for, simulate_arrays

__all__ = [
    "COMING_WEEKS",
    "METHODS",
    "MOST_WEEKS",
    "NEW_RUNS",
    "NO_EVENTS",
    "OLD_STOCK",
    "RHYTHMS",
    "SAFE_CHANCE",
    "SIMULATED_ABOVE",
    "SIMULATED_BELOW",
    "SLACK",
    "UNLISTED",
    "UNTESTED_UNCERTAINTY",
    "USUAL_HORIZON",
    "Arrays",
    "Bools",
    "Cause",
    "Endangered",
    "Evaluation",
    "Events",
    "Figures",
    "Floats",
    "Ints",
    "Kind",
    "Likeness",
    "OpenPurchase",
    "OrderChange",
    "Past",
    "PeggedOrder",
    "PeggedSource",
    "Period",
    "Progress",
    "Replan",
    "ReplayedWay",
    "Report",
    "Request",
    "RunChange",
    "RunReason",
    "Runs",
    "Shipment",
    "ShortageCause",
    "Stop",
    "Task",
    "Turn",
    "abc_classes",
    "advise",
    "ages_of_stock",
    "apart",
    "arrivals",
    "believable",
    "bill_levels",
    "broken_rules",
    "chances_within",
    "check",
    "check_weeks",
    "compile_kernels",
    "consume",
    "counted_fill_rates",
    "default_time_limit",
    "demand_between",
    "error_start",
    "evaluate_arrays",
    "explain_runs",
    "fitted",
    "forecast",
    "frozen",
    "kept_quantities",
    "kernels_ready",
    "known_mean",
    "line_load",
    "load_with",
    "manual_plan",
    "on_time_chances",
    "order_changes",
    "overloaded",
    "paired_difference",
    "parents_use",
    "parted",
    "paths_for",
    "pays_to_make",
    "peg",
    "plan_arrays",
    "planned_runs",
    "promise",
    "ratio",
    "replay",
    "report_of",
    "roll_forward",
    "rounded",
    "rounded_forecast",
    "route_limits",
    "run_ceilings",
    "run_changes",
    "run_limits",
    "screen",
    "sd_from_track_record",
    "setups",
    "share_of_first",
    "share_shipped",
    "simulate_arrays",
    "solve_from",
    "span_total",
    "time_to_add_run",
    "to_arrays",
    "trace_shortage",
    "usual_weeks",
    "whole_weeks",
    "with_previous",
    "with_quantities",
]
