"""One country: life table, cohort-component benchmark, designs and forecast paths."""
