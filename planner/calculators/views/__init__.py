"""The index, a calculator's page and the two comparisons."""
