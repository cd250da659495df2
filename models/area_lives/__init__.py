"""The person file of one regional run, with moves."""
