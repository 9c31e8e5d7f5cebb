"""Each user's products and lines, and the shared catalogs that products can inherit from."""
