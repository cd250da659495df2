"""What a forecast may know: an area's past counts, and the national schedules that fill the gaps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.areas.inputs import Schedule
from engine.draws import Array

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Dates = slice | Mask | list[int]

TOP_AGE = 100
EVENTS = ("births", "deaths", "migration", "arrivals", "departures")


class Events(NamedTuple):
    """Births, deaths or moves. Those of year y fall between the counts of y and y + 1."""

    years: Integers
    counts: Array  # year, area; NaN where not given. One column beside several areas is the whole's.
    ages: Integers | None = None  # where each band begins, from 0; the last is open. Age at the event, or the mother's
    by_age: Array | None = None  # year, area, sex (female and male, or one for both), band; NaN where not given

    def mapped(self, change: Callable[[Array], Array]) -> "Events":
        """`change` is given the totals and then those by age, both of which begin with the axes year and area."""
        return self._replace(counts=change(self.counts), by_age=None if self.by_age is None else change(self.by_age))

    def of_areas(self, kept: Mask) -> "Events":
        return self.mapped(lambda values: values[:, kept]) if self.counts.shape[1] == len(kept) else self

    def in_years(self, kept: Mask) -> "Events | None":
        if not np.isfinite(self.counts[kept]).any():
            return None
        return self.mapped(lambda values: values[kept])._replace(years=self.years[kept])

    def counts_in(self, years: Integers) -> Array:
        """A row for each of these rising years, with NaN where there is no record."""
        counts = np.full((len(years), self.counts.shape[1]), np.nan)
        counts[np.isin(years, self.years)] = self.counts[np.isin(self.years, years)]
        return counts

    def before(self, year: int) -> "Events | None":
        return self.in_years(self.years < year)


@dataclass(frozen=True, eq=False)
class ObservedCounts:
    """People at one or more dates. An area with nobody at a date was not counted then."""

    areas: tuple[str, ...]
    years: Integers  # rising
    ages: Integers  # where each band begins, from 0; the last is open
    people: Array  # date, area, sex (female and male, or one for both), band
    regions: tuple[str, ...] = ()  # each area's parent, if known
    births: Events | None = None
    deaths: Events | None = None
    sexless: frozenset[int] = frozenset()  # years whose two sexes are only halves of a count of both
    ageless: frozenset[int] = frozenset()  # years that have only totals, whose ages are borrowed from other years
    migration: Events | None = None  # net
    arrivals: Events | None = None  # from anywhere outside the area
    departures: Events | None = None
    coarser: Mapping[int, Integers] = field(default_factory=dict)  # years counted in only these of the `ages`
    base_years: frozenset[int] | None = None  # those whose migration counts, where a user has chosen them

    @property
    def launch(self) -> int:
        return int(self.years[-1])

    @cached_property
    def base_dates(self) -> Integers:
        """The dates as if only the base years had passed, so that other intervals have no length and no weight."""
        if self.base_years is None:
            return self.years
        return self.launch - np.array([len(self.base_years & set(range(year, self.launch))) for year in self.years])

    @cached_property
    def totals(self) -> Array:
        """By date and area."""
        return self.people.sum(axis=(2, 3))

    @cached_property
    def parents(self) -> Integers:
        """Each area's region as a number. Without regions all share one."""
        return np.unique(self.regions or [""] * len(self.areas), return_inverse=True)[1]

    @property
    def events(self) -> dict[str, Events]:
        """Those that are recorded, by name."""
        return {name: events for name in EVENTS if (events := getattr(self, name))}

    def with_events(self, change: Callable[[Events], Events | None]) -> Self:
        changed: dict[str, Any] = {name: change(events) for name, events in self.events.items()}
        return replace(self, **changed)

    def ages_in(self, year: int) -> Integers:
        """The bands that were counted then. How `people` divides them further is only interpolated."""
        return self.coarser.get(year, self.ages)

    def has_sexes(self, year: int) -> bool:
        return self.people.shape[2] == 2 and year not in self.sexless

    def at_dates(self, dates: Dates) -> Self:
        """The first dates share their people with the whole history, of which a country's small areas have many."""
        years = self.years[dates]
        if self.people.flags.c_contiguous and np.array_equal(years, self.years[: len(years)]):
            dates = slice(len(years))
        return replace(self, years=years, people=self.people[dates])

    def counted_in(self, year: int) -> Mask:
        return self.totals[list(self.years).index(year)] > 0

    def of_areas(self, kept: Mask) -> Self:
        return replace(
            self,
            areas=tuple(compress(self.areas, kept)),
            people=self.people[:, kept],
            regions=tuple(compress(self.regions, kept)),
        ).with_events(lambda events: events.of_areas(kept))

    def until(self, year: int) -> Self:
        """All that was known at one of the dates: no later count or event, and only the areas counted then."""
        kept = self.counted_in(year)
        as_it_is = kept.all() and self.people.flags.c_contiguous  # a sum's last digits depend on the order in memory
        history = self.with_events(lambda events: events.of_areas(kept)) if as_it_is else self.of_areas(kept)
        history = history.with_events(lambda events: events.before(year))
        return history.at_dates((self.years <= year) & self.totals[:, kept].any(axis=1))


class UnPath(NamedTuple):
    """A nation's total in one revision of the UN's World Population Prospects, estimated and then projected."""

    revision: int
    published: int  # the first launch that may know it
    years: tuple[int, ...]
    totals: tuple[float, ...]

    def growth(self, start: int, end: int) -> Array:
        """The log's, in each year. Beyond the path's end it stays as it last was."""
        logs = scipy.interpolate.CubicSpline(self.years, np.log(self.totals), bc_type="natural")
        years = np.clip(np.arange(start, end), self.years[0], self.years[-1] - 1)
        return logs(years + 1) - logs(years)


@dataclass(frozen=True, eq=False)
class Reference:
    """A nation's or a model's schedules, by age at the year's end, from the first date to the forecast's end."""

    fertility: Schedule
    mortality: Schedule
    people: Array  # date of the history, sex, single age
    growth: Array  # the log's, in each of the years of the longest trend before the launch, the latest first
    real: bool  # a real country's, so that its size and its cohorts mean something
    path: UnPath | None = None  # the latest that the launch may know
    births: Events | None = None  # the nation's, in the years that the UN had estimates for
    deaths: Events | None = None

    @property
    def size(self) -> float | None:
        return float(self.people[-1].sum()) if self.real else None

    def at_dates(self, dates: Dates) -> Self:
        return replace(self, people=self.people[dates])

    def rates(self, year: int) -> tuple[Array, Array]:
        """Fertility by age, and the risk of death by sex and age."""
        return self.fertility.at(year)[0, 0, 0, 0], self.mortality.at(year)[0, 0, 0]


def recency(years: Integers, half_life: float) -> Array:
    """A weight for each interval between the dates: its years, each counting half as much per `half_life` ago."""
    return np.diff(0.5 ** ((years[-1] - years) / half_life)) * half_life / np.log(2)
