"""From a laid-out table to demand, products and lines."""
