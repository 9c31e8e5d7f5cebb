"""The review as charts and tables."""
