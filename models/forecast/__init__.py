"""The forecast from counts."""
