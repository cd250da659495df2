"""Charts and tables of country results."""
