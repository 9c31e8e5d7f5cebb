"""Lists with one record a row, such as stock counts and orders. `kinds` declares them."""
