"""Forecasts from sales history: a mean and a standard deviation for each product and coming period."""
