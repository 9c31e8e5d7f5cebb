"""Rows that only sum up others, which would count demand twice."""
