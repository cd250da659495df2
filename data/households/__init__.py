"""Inputs of the household model: users' persons and rates, and the examples."""
