"""The Monday page, the weekly table that firms runs, and what the shop floor and the ERP get."""
