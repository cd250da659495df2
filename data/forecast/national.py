"""National schedules as they could be known at a launch: the UN's past, carried on by rule, or a model's.

The UN's tables know what came after most launches. Only years that had ended by the launch are read, unless the
launch is so late that the UN's own projection knows nothing more.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from data.areas.national import NationalRates, national_rates, population_on_new_year
from data.wpp import FIRST_YEAR, LAST_YEAR, Country
from data.wpp.examples import EXAMPLES, example_country
from engine.areas.events import aged
from engine.country.assumptions import AGE_GROUPS, INTERVAL
from engine.country.benchmark import project
from engine.country.forecast import MEDIAN
from engine.country.migration import migrant_profile
from engine.draws import Array
from engine.forecast.ages import single_ages
from engine.forecast.history import Events, Integers, ObservedCounts, Reference
from engine.forecast.mortality import in_pandemic
from engine.forecast.parameters import DEFAULTS, Parameters
from engine.summaries import FEMALE


def reference_for(
    history: ObservedCounts, end: int, country: Country | None, p: Parameters = DEFAULTS, as_published: bool = False
) -> Reference:
    """Without a country, the model schedules that fit the counts best.

    `as_published` keeps what the UN knows of the years after the launch.
    """
    if country is None:
        model, shift = _best_model(history, p)
        return _reference(known_in(model, history.launch + shift, p), history, end, shift, p)
    whole_table = as_published or follows_projection(country, history.launch)
    known = country if whole_table else known_in(country, history.launch, p)
    if country.calendar_events is None or not FIRST_YEAR < history.launch < LAST_YEAR:
        return _reference(known, history, end, 0, p)
    return _by_single_years(known, history, end, LAST_YEAR if whole_table else history.launch, p)


def follows_projection(country: Country, launch: int) -> bool:
    """Whether the UN's projection was made from nothing later than the launch."""
    return launch >= country.projection_start - 1


def known_in(country: Country, launch: int, p: Parameters) -> Country:
    """The country with everything dated after the launch replaced by an extrapolation."""
    if follows_projection(country, launch):
        return country
    last = _last_ended(launch)
    first = max(last - p.mortality_trend_intervals, 0)
    ahead = INTERVAL * np.arange(len(country.death_rates) - last)
    fall = np.log(country.death_rates[first] / country.death_rates[last]) / (INTERVAL * max(last - first, 1))
    fall = (
        np.clip(fall, *p.mortality_decline_range) * np.linspace(1.0, 0.0, fall.shape[-1]) ** p.mortality_decline_taper
    )
    fertility = fertility_after(country.fertility_bands[last], ahead[:, None], p)

    def carried(values: Array, future: Array) -> Array:
        return np.concatenate([values[:last], np.broadcast_to(future, values[last:].shape)])

    known = replace(
        country,
        death_rates=carried(country.death_rates, country.death_rates[last] * np.exp(-fall * ahead[:, None, None])),
        fertility_bands=carried(country.fertility_bands, fertility),
        fertility_shares=carried(country.fertility_shares, country.fertility_shares[last]),
        boys_per_girl=carried(country.boys_per_girl, country.boys_per_girl[last]),
    )
    # Its people are needed between the last grid year and the launch.
    since = known.by_interval(FIRST_YEAR + INTERVAL * (last + 1), LAST_YEAR)
    migrants = np.nan_to_num(country.migration_bands[INTERVAL * (last + 1) : max(launch - FIRST_YEAR, 0), MEDIAN])
    migration = np.zeros_like(since.migration)
    migration[0, 0] = INTERVAL * migrants.sum() / max(len(migrants), 1) * migrant_profile()
    later = np.maximum(project(replace(since, migration=migration)).population[0], 0.0)
    return replace(known, population=np.concatenate([country.population[: last + 1], later]))


def _last_ended(launch: int) -> int:
    return int(np.clip((launch - FIRST_YEAR) // INTERVAL - 1, 0, (LAST_YEAR - FIRST_YEAR) // INTERVAL - 2))


def _reference(country: Country, history: ObservedCounts, end: int, shift: int, p: Parameters) -> Reference:
    years = np.arange(history.years[0] - p.backdated_years, end + 1)
    rates = replace(national_rates(country, np.clip(years + shift, FIRST_YEAR, LAST_YEAR - 1)), years=years)
    people = np.stack([population_on_new_year(country, year + shift) for year in history.years])
    fertility, mortality = rates.schedule(rates.fertility), rates.schedule(rates.mortality)
    if country.place.generated:  # its migration is invented, so only its natural growth counts
        natural = people[-1, :, 0].sum() - (people[-1] * mortality.at(history.launch)).sum()
        growth = np.full(max(p.trend_years), natural / people[-1].sum())
    else:
        by_interval = np.diff(np.log(country.population.sum(axis=(1, 2)))) / INTERVAL
        intervals = (history.launch - 1 - np.arange(max(p.trend_years)) - FIRST_YEAR) // INTERVAL
        growth = by_interval[np.clip(intervals, 0, _last_ended(history.launch))]
    return Reference(fertility, mortality, people, growth, not country.place.generated)


def _by_single_years(country: Country, history: ObservedCounts, end: int, unknown: int, p: Parameters) -> Reference:
    """With the rates that give the UN's births and deaths of each year before `unknown`, and carried on from there."""
    assert country.calendar_events is not None and country.annual_population is not None
    first = max(min(history.years[0] - p.backdated_years, history.launch - max(p.trend_years)), FIRST_YEAR)
    years = np.arange(first, end + INTERVAL)  # beyond the end, so that a later one leaves the smoothing as it is
    rates = replace(national_rates(country, np.minimum(years, LAST_YEAR - 1)), years=years)
    known, ahead = np.split(years, [min(unknown, LAST_YEAR) - first])
    events, total = country.calendar_events[known - FIRST_YEAR], rates.fertility.sum(axis=1)
    of_births, of_deaths = _over_expected(country, known, rates)
    later = fertility_after(total[len(known) - 1] * of_births[-1], ahead - known[-1], p) / total[len(known) :]
    of_deaths = np.append(of_deaths, mortality_after(of_deaths, known, ahead - known[-1], p))
    fertility = rates.schedule(rates.fertility * np.append(of_births, later)[:, None])
    mortality = rates.schedule(np.minimum(rates.mortality * of_deaths[:, None, None], 1.0))

    people = np.stack([_people(country, year, mortality.at(year - 1)[0, 0, 0], p) for year in history.years])
    rows = np.maximum(history.launch - 1 - np.arange(max(p.trend_years)) - FIRST_YEAR, 0)
    gains = country.calendar_events[rows] @ [1, -1] + country.migration_bands[rows, MEDIAN]
    births, deaths = (Events(known, each[:, None]).before(country.projection_start - 1) for each in events.T)
    growth = gains / country.annual_population[rows]
    return Reference(fertility, mortality, people, growth, True, births=births, deaths=deaths)


def _over_expected(country: Country, years: Integers, rates: NationalRates) -> Array:
    """The UN's births and deaths, over those that its five-year rates give. `rates` begin with the same year."""
    assert country.calendar_events is not None
    events = country.calendar_events[years - FIRST_YEAR]
    at_risk = aged(np.stack([population_on_new_year(country, year) for year in years]))
    at_risk[..., 0] = events[:, :1] / 2
    births = np.einsum("yx,yx->y", at_risk[:, FEMALE], rates.fertility[: len(years)])
    ratios = events.T / [births, np.einsum("ysx,ysx->y", at_risk, rates.mortality[: len(years)])]
    # The projection is smooth, so its ratios' ripple comes only from splitting five-year tables.
    return np.where(years > country.projection_start + 1, uniform_filter1d(ratios, INTERVAL), ratios)


def _people(country: Country, year: int, risks: Array, p: Parameters) -> Array:
    """The youngest follow the years' births, which tells how to split a band of children."""
    assert country.calendar_events is not None
    people, young = population_on_new_year(country, year), np.arange(p.birth_guide_ages)
    born = country.calendar_events[np.maximum(year - 1 - young - FIRST_YEAR, 0), 0] * people[:, :1] / people[:, 0].sum()
    alive = born * np.cumprod(1.0 - risks[:, young], axis=1)
    people[:, young] *= (alive / people[:, young]) ** (1.0 - young / len(young))
    return people


def fertility_after(total: Array, years: Integers, p: Parameters) -> Array:
    """Total fertility so many years on. Its gap to the long-run level closes at a rate, but only so much a year."""
    scale = p.max_fertility_decline / p.fertility_convergence
    gap = np.sinh((total - p.long_run_fertility) / scale) * np.exp(-p.fertility_convergence * years)
    return p.long_run_fertility + scale * np.arcsinh(gap)


def mortality_after(levels: Array, years: Integers, ahead: Integers, p: Parameters) -> Array:
    """The last year's level gives way to a mean of the recent ones, which leaves out a pandemic."""
    weights = 0.5 ** ((years[-1] - years) / p.mortality_half_life) * ~in_pandemic(years, p) + 1e-9
    lasting = levels @ weights / weights.sum()
    return lasting + (levels[-1] - lasting) * p.mortality_persistence**ahead


def _best_model(history: ObservedCounts, p: Parameters) -> tuple[Country, int]:
    """A generated country, and the years to add to the counts' to reach the time when it is most like them.

    They are matched on children per adult and the very old per old person, which migration distorts least.
    """
    latest = replace(history, years=history.years[-1:], people=history.people[-1:].sum(axis=1, keepdims=True))
    today = _reference(example_country("example-ageing"), latest, latest.launch, p.model_base_year - latest.launch, p)
    observed = _age_ratios(np.add.reduceat(single_ages(latest, today, p)[0, 0], AGE_GROUPS, axis=-1), p)
    years = np.arange(p.model_years[0], p.model_years[1] + 1, INTERVAL)
    candidates = [(example_country(key), int(year)) for key in EXAMPLES for year in years]

    def distance(candidate: tuple[Country, int]) -> float:
        model, year = candidate
        unlike = _age_ratios(model.population[(year - FIRST_YEAR) // INTERVAL], p) - observed
        return float(unlike @ unlike + ((year - history.launch) / p.model_year_scale) ** 2)

    model, year = min(candidates, key=distance)
    return model, year - history.launch


def _age_ratios(people: Array, p: Parameters) -> Array:
    def aged(youngest: int, beyond: float = np.inf) -> float:
        return people[:, (youngest <= AGE_GROUPS) & (beyond > AGE_GROUPS)].sum() + 1.0

    children, (old, very_old) = aged(*p.model_child_ages) / aged(*p.model_parent_ages), p.model_old_ages
    return np.log([children**p.model_fertility_weight, aged(very_old) / aged(old)])
