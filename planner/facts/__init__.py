"""The dated records of a plant: stock counts, customer orders and production orders, and what follows from them."""
