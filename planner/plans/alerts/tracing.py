"""In words, the component or line behind a shortage."""

from django.utils.translation import gettext as _

from planner.plans.reading import Reading
from solvers.interface import ShortageCause, trace_shortage

_MOST_CAUSES = 3


def causes_of(reading: Reading, row: int, week: int) -> list[ShortageCause]:
    data = reading.data.with_reserve(reading.plan.capacity_reserve)
    return trace_shortage(data, reading.evaluation.runs, row, week)


def in_words(reading: Reading, causes: list[ShortageCause]) -> str:
    return " ".join(dict.fromkeys(_sentence(reading, cause) for cause in causes[:_MOST_CAUSES]))


def search_on_first() -> str:
    """In place of a cause that an unfinished search cannot vouch for."""
    return _("The plan is unfinished, so search on before you add capacity or tell the customers.")


def _sentence(reading: Reading, cause: ShortageCause) -> str:
    data = reading.data
    last = cause.path[-1]
    values = {
        "sku": data.sku[last],
        "line": "" if cause.line is None else data.lines.names[cause.line],
        "week": reading.span([max(cause.week, 0)]),
        "arrival": reading.span([min(int(data.shortest_lead_time[last]), data.weeks - 1)]),
    }
    sentences = {
        "capacity": _("%(line)s has no room for more %(sku)s in week %(week)s."),
        "lead_time": _("No new %(sku)s can arrive before week %(arrival)s."),
        "locked": _("The quantity of %(sku)s in week %(week)s is firm, or its route is closed."),
        "max_quantity": _("The run of %(sku)s in week %(week)s is as large as it may be."),
        "cost": _("More %(sku)s could be made, but would cost more than the shortage."),
    }
    sentence = sentences[cause.obstacle] % values
    if reading.plan.unfinished and cause.obstacle in ("capacity", "cost"):
        sentence = search_on_first()
    if len(cause.path) == 1:
        return sentence
    return _("It lacks %(parts)s.") % {"parts": " > ".join(data.sku[row] for row in cause.path[1:])} + f" {sentence}"
