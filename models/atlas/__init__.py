"""One design over all countries."""
