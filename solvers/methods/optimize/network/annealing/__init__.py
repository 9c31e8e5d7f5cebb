"""Simulated annealing on the runs themselves, in compiled code."""
