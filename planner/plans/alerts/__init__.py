"""What in a plan needs action, ranked, and what a planner has dismissed."""
