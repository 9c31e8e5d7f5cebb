"""Who changed what and when, and that no form acts twice."""
