"""The Neighbourhoods page: a population synthesised from census tables, and its projection."""

from pages.neighbourhoods.page import PAGE

__all__ = ["PAGE"]
