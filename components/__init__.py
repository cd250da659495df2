"""Controls, and pure functions from a result to a figure or a table."""
