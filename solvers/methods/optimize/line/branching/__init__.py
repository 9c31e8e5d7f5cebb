"""Branch-and-price, which closes the gap that a mixture of plans leaves on a line with few products."""
