"""What-if inputs, and the problem that they make."""
