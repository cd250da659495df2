"""Persons in households as a kind of run."""
