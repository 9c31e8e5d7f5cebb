"""Version 1. Its routes and keys are a promise: add to them, and never change or remove one."""
