"""The regional projection, started from a synthesis of census tables."""
