"""Figures and cards of a household result."""
