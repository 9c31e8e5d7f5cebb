"""The home page and the short ways to a first plan."""
