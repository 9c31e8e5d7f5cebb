"""The date formats of each language, and the Hungarian catalog."""
