"""One module per route: layout and callbacks, no arithmetic."""
