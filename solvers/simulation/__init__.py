"""A plan carried out against random demand."""
