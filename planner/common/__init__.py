"""What every page shares: layout, forms, numbers, weeks and charts."""
