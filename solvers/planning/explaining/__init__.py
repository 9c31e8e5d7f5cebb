"""What a planner is told about a problem or a plan: warnings, reasons for runs, and causes of changes."""
