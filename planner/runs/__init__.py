"""A frozen problem, its task and its plan."""
