"""The search box in the menu, which finds a product, an order, a line or a supplier."""
