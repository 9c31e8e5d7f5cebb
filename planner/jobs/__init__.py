"""Work that a Celery worker does exactly once, with its database row as the truth."""
