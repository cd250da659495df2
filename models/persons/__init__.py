"""One household run replayed as persons."""
