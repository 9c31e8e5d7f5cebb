"""A plan set against today's facts: promises, the answers to customer orders, and advice to the buyer."""
