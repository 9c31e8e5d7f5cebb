"""Where a sheet's table is, and what its rows and columns hold."""
