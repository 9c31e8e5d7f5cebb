from planner.sheets.plain import CustomerOrder as CustomerOrder
from planner.sheets.plain import ProductionOrder as ProductionOrder
from planner.sheets.plain import Spell as Spell
from planner.sheets.plain import StockCount as StockCount
