"""The pages of products, lines and catalogs."""
