"""Sales history and forecasts."""
