"""The UN's path for a nation's total, from the revision that was out at a launch."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from data.sources import DataUnavailable
from data.wpp import DEFAULT_REVISION, FIRST_YEAR, REVISIONS, Country, countries, load_country
from data.wpp.country import GRID_YEARS
from engine.forecast.history import Reference, UnPath


def with_un_path(
    reference: Reference, country: Country | None, launch: int, others: Sequence[UnPath] = (), latest: bool = False
) -> Reference:
    """`latest` is for old counts that are brought up to the present, whose forecast is never scored."""
    if country is None or country.place.generated:
        return reference
    year = DEFAULT_REVISION if latest else launch
    known = [path for path in (*_own_path(country, year), *others) if path.published <= year]
    return replace(reference, path=max(known, default=None))


def path_of(country: Country, revision: int) -> UnPath:
    """The medium variant, on 1 July."""
    totals, years = country.population.sum(axis=(1, 2)), GRID_YEARS
    if country.annual_population is not None:
        totals, years = country.annual_population, FIRST_YEAR + np.arange(len(country.annual_population))
    return UnPath(revision, revision, tuple(years.tolist()), tuple(totals.tolist()))


def _own_path(country: Country, year: int) -> Iterator[UnPath]:
    """None if no revision was out, or if that one lacks the country or can't be had. The forecast's notes say so."""
    if revision := max((revision for revision in REVISIONS if revision <= year), default=None):
        try:
            if any(place.key == country.place.key for place in countries(revision)):
                yield path_of(load_country(country.place.key, revision), revision)
        except DataUnavailable:
            return
