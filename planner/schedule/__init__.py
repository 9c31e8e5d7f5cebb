"""Each line's runs and changeovers over the working days, in the order of the plan."""
