"""Spreadsheets into and out of a user's tables."""
