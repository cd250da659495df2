"""Forecasts from the past, scored against what happened."""
