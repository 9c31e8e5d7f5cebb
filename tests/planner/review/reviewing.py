"""Plans of a test's choosing, and the review's figures by month."""

from datetime import date

from planner.decisions.in_force.record import put_in_force
from planner.review.figures import Valuation
from planner.review.review import Review, usual_plan
from tests.planner.plans.plans import product, stored

FEBRUARY, MARCH, APRIL = (date(2027, month, 1) for month in (2, 3, 4))
PLAN = "plan"


def plan_of(plant, start="2027-03-22", made=(30, 0, 70, 0), **terms):
    """A and B each have a demand of 10, 20, 30 and 40. B is made just in time."""
    products = [product("A", **terms), product("B")]
    return stored(plant, products, [list(made), [10, 20, 30, 40]], start=start, line={"capacity": 200})


def in_force(plant, **options):
    run = plan_of(plant, **options)
    put_in_force(run)
    return run


def figure(review, measure, month, row="Bolts", terms="units", source="plan"):
    """Of one group, or with `row=None` of all."""
    table = review.tables(review.by_group, Valuation(terms))[source][measure]
    return table[-1 if row is None else review.groups.index(row), -1 if month == PLAN else review.months.index(month)]


def review_of(plant, **beside):
    return Review(plant, usual_plan(plant), **beside)
