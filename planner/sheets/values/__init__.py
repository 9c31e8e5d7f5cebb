"""What one cell can mean: a word, a number, a date or a period."""
