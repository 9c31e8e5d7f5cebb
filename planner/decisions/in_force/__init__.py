"""The plan in force, and the record of those before it."""
