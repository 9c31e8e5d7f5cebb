"""Plans that take no search and no compiler, and the repair of plans that break a rule."""
