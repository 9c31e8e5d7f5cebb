from django.dispatch import Signal

# Sent in the worker, with `run`, once its plan is committed. A receiver's failure does not touch the run.
plan_stored = Signal()
