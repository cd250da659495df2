"""The country page: a forecast for planners, and a check of a design."""

from pages.country.page import PAGE

__all__ = ["PAGE"]
