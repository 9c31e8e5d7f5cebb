"""Groups with routes, families or components. `docs/network.md` explains the method."""
