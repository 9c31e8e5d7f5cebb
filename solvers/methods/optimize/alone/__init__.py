"""The engine for products that have no line and share nothing."""
