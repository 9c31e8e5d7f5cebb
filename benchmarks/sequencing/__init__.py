"""The targets for sequenced lines, beside a MILP on HiGHS."""
