"""The engine for groups with a sequenced line. `docs/sequencing.md` explains it."""
