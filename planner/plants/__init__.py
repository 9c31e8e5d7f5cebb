"""A plant, its members, and what each of them may do."""
