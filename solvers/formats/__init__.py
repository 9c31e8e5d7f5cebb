"""The problem and plan files, their fields, and the error that bad input raises."""
