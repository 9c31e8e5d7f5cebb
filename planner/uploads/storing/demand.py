from planner.imports.storing.demand import LONGEST_HISTORY as LONGEST_HISTORY
