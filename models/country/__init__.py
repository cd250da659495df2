"""Country projections: settings, scenarios and results."""
