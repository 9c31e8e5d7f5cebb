"""The Lagrangian relaxation, which proves the bound and prices capacity."""
