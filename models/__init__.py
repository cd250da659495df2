"""A folder for each kind of run: its settings, run, outputs and words, and the declaration that joins them."""
