"""The weekly table: which products it shows, its cells, and edits to them."""
