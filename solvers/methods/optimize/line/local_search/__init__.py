"""From the priced plans to one that fits the line, and from there to better ones."""
