"""A forecast from counts alone: the regional engine's inputs, estimated, and the errors that each run draws."""
