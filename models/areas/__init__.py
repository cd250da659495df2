"""Projections of many areas from their rates."""
