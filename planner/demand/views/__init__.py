"""The pages of forecasts, of their products and of histories."""
