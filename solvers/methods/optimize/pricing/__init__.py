"""The pricing problem: the cheapest plan of one product at given capacity prices, and a bound on its cost."""
