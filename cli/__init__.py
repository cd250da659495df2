"""The `cohortia` command."""
