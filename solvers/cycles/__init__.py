"""One production cycle at a time: the newsvendor mathematics that classic methods and calculators share."""
