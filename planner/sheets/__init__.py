"""Reads and writes planners' spreadsheets. It has no models and imports no Django."""
