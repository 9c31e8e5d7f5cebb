"""From plans to a decision: sweeps, comparisons, the plan in force and sharing."""
