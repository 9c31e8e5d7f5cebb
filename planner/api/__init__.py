"""The HTTP API for other systems, its tokens and its reference pages."""
