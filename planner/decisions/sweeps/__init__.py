"""One setting over a range."""
