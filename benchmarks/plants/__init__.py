"""Plants with routes, families and components: seeded problems, and a MILP to compare with."""
