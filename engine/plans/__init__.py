"""A planner's plan inside the regional engine: worked out once on the expected course, then applied in every run."""
