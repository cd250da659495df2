"""The fitted constants. `benchmarks/forecast/fit.py` finds them, from all five countries and without each in turn.

Rates are log growth a year. "Small" is 10,000 over an area's people, to the power `size_power`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class LeadConstants:
    """How an area's lead over the whole goes on."""

    fast_years: float = 3.74  # how long the passing part takes to fade to 1/e
    fast: float = 0.49  # the passing part's variance over the lasting part's
    noise: float = 0.405  # and that of one year's luck in an area of 10,000
    bend: float = 0.0146  # beyond this, less and less of a lead is carried on
    young_adults: float = 0.00715  # the lead that goes with more people aged 20 to 39 per child
    size: float = 0.00371  # and with a larger area
    youth_migration: float = 0.0656  # the lead added by a gain of those aged about 13 to 27


@dataclass(frozen=True)
class ErrorConstants:
    """The parts of a lead's yearly error over ten years. They add as squares."""

    floor: float = 0.000593
    small: float = 0.00348
    unsteady: float = 0.454  # times how much the area's own lead has varied
    peers: float = 0.511  # times how much those of areas of its size have
    growing: float = 0.208  # times its lead, if positive
    short: float = 0.33  # times the areas' spread of leads, fading as the history lengthens
    blind_floor: float = 0.00238  # with one date, in place of all the above
    blind_small: float = 0.00567
    blind_young: float = 0.00681  # times how far its young adults per child lie from the whole's
    wander: float = 0.0576  # the share of the variance that is a random walk; the rest is a lasting drift
    region: float = 0.111  # the share of its variance that an area has in common with its region
    whole: float = 0.00149  # the floor of a nation's own error
    whole_moving: float = 0.222  # times its net migration
    whole_unsteady: float = 0.409  # times how much its growth has varied


@dataclass(frozen=True)
class AgeConstants:
    """Errors after ten years in the log of an age group's people, beyond what follows from the total's."""

    children: float = 0.0144
    children_small: float = 0.0429
    children_whole: float = 0.0282
    old: float = 0.00975
    old_small: float = 0.0314
    old_whole: float = 0.0133
    old_follows: float = 0.029  # times the total's error


@dataclass(frozen=True)
class Constants:
    lead: LeadConstants = LeadConstants()
    error: ErrorConstants = ErrorConstants()
    age: AgeConstants = AgeConstants()


FITTED = Constants()
