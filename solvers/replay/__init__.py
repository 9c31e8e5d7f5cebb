"""Past weeks played again as they came: forecast from the sales so far, plan, make one week, meet the real demand."""
