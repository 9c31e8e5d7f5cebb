"""The engine for the products of one line. `docs/optimizer.md` explains the method."""
