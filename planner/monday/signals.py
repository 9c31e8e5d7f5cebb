from django.dispatch import Signal

# Sent with `release` once that has been committed.
released = Signal()
