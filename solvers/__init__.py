"""Production planning under uncertain demand and shared capacity."""
