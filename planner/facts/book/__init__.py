"""The order book: production and purchase orders, their life cycle, and what the ERP knows of them."""
