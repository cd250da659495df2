from benchmarks.forecast.countries import constants_without
from engine.forecast.constants import FITTED


def test_the_constants_are_those_that_the_fitting_script_wrote():
    assert constants_without("all") == FITTED
