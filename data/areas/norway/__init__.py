"""The `norway` example: real people and boundaries, with local rates derived here."""
