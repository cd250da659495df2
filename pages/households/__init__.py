"""The Households page."""

from pages.households.page import PAGE

__all__ = ["PAGE"]
