"""From a problem to a judged plan: service targets, the reserve, warnings and explanations."""
