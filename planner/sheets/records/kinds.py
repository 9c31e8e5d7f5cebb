"""The kinds of list. Each is a table of fields, in the module that makes its records."""

from typing import NamedTuple

from planner.sheets.records.bills import COMPONENTS
from planner.sheets.records.budget import BUDGET
from planner.sheets.records.changeovers import CHANGEOVERS
from planner.sheets.records.families import FAMILIES
from planner.sheets.records.fields import RecordKind
from planner.sheets.records.orders import ORDERS, PRODUCTION, PURCHASES
from planner.sheets.records.routes import ROUTES
from planner.sheets.records.spells import PROMOTIONS, STOCKOUTS
from planner.sheets.records.stock import STOCK

DATED_KINDS: tuple[RecordKind[NamedTuple], ...] = (STOCK, ORDERS, PRODUCTION, PURCHASES, PROMOTIONS, STOCKOUTS, BUDGET)
# The lists that say how a plant is built.
STRUCTURE_KINDS: tuple[RecordKind[NamedTuple], ...] = (ROUTES, COMPONENTS, FAMILIES, CHANGEOVERS)
RECORD_KINDS = {kind.name: kind for kind in DATED_KINDS + STRUCTURE_KINDS}
