"""Whole-number populations that meet several count tables at once (Lomax and Smith 2017, first step)."""
