"""The cycle, stock and fields that several recovery models share."""
