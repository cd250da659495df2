"""Short ways to run a country in tests."""

from data.wpp import load_country
from engine.country import checks
from engine.country.designs import DESIGNS
from engine.country.simulation import simulate
from engine.draws import Draws
from engine.summaries import divergence
from models.country.settings import CountrySettings
from service.local import run_now

VARIANTS = [(name, step) for name, design in DESIGNS.items() for step in design.steps]


def run_country(country="example-ageing", **settings):
    return run_now(CountrySettings.parse({"country": country, **settings}))


def divergence_of(country, revision, design, step, draws="expected"):
    """In births, deaths and population, for 1950-2100 and 100,000 agents."""
    runs = simulate(load_country(country, revision).assumptions(), DESIGNS[design], step, Draws(draws), 100_000)
    return divergence(checks.by_interval(runs)[0], checks.benchmark_by_interval(runs.benchmark)[0])
