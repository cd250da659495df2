"""Counts become a history, and a history becomes a study for the regional engine."""
