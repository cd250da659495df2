"""The run that makes one population from census tables."""
