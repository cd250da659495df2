"""One country run replayed as persons."""
