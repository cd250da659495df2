"""One births-and-deaths model in Cohortia and in three peers."""
