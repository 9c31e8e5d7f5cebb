"""A large problem's independent groups, worked on by several workers at once."""
