"""The weekly routine: plan the week, see what changed, put the plan in force and release its orders."""
