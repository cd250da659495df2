"""Ready places: public counts that can be forecast by name."""
