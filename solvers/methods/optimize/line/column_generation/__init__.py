"""Capacity prices by column generation: the master problem, the search for prices and their first guess."""
