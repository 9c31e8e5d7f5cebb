"""From plans to a decision: sweeps, comparisons, the valid plan, sharing and the next week."""
