"""Letting a group read a plan or a comparison."""
