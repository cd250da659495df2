"""How accurate, how honest and how fast the forecast from counts is."""
