"""The table of parameters is complete, is the only home of tuned numbers, and is what the documents show."""

import ast
import hashlib
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

from benchmarks.forecast import sensitivity
from benchmarks.forecast.series import FITTED, parameters_without
from data.forecast.estimates import estimate_tables, parameter_table, recorded_parameters
from data.forecast.study import Specification, forecast_of
from engine.forecast.parameters import DEFAULTS, METHOD_VERSION, TABLE
from tests.histories import place_of

ROOT = Path(__file__).parents[3]
ENGINE = set((ROOT / "engine/forecast").glob("*.py"))
# These show, score or vary a forecast that is already made.
AFTERWARD = {"components", "kept_components", "component_backtest", "linking", "revision", "variant"}
METHOD = sorted({path for path in ENGINE if path.stem not in AFTERWARD} | {ROOT / "data/forecast/national.py"})
AROUND_IT = sorted((ENGINE | set((ROOT / "data/forecast").glob("*.py"))) - set(METHOD))
# These define units, outputs and the simple methods. None is a choice of the forecast's.
DEFINITIONS = {
    *("METHOD_VERSION", "TOP_AGE", "DECADE", "QUANTILES", "BAND_YEARS", "_GROUP_STARTS", "_OPEN_BAND_STARTS"),
    *("BOUNDS", "_GROUPS"),
    *("_TREND_YEARS", "_MAX_BANDS_A_STEP", "_MOTHERS", "_MOTHERS_OF_OLDER_CHILDREN", "_AREAS_AT_ONCE"),
}


def bare_numbers(source, in_method=True):
    """All but 0, 1, 2, a half, axes, and guards against dividing by zero.

    Around the method, where files are read and tables laid out, whole numbers and named constants pass too.
    """

    def is_named(node):
        if not isinstance(node, ast.Assign) or node.col_offset:
            return False
        return not in_method or set(re.findall(r"\w+", ast.unparse(node.targets[0]))) <= DEFINITIONS

    def within(node):
        if is_named(node) or (isinstance(node, ast.keyword) and node.arg == "axis"):
            return
        value = node.value if isinstance(node, ast.Constant) and isinstance(node.value, int | float) else 0
        if value > 1e-9 and value not in (0.5, 1, 2) and (in_method or value % 1):
            yield node.lineno, value
        for child in ast.iter_child_nodes(node):
            yield from within(child)

    return list(within(ast.parse(source)))


def test_the_scan_finds_a_bare_number():
    source = "_RATE = 0.3\ndef f(x):\n    return 1 + x[:10].sum(axis=3) * -0.2 / (x + 1e-9)"
    assert bare_numbers(source) == [(1, 0.3), (3, 10), (3, 0.2)]
    assert bare_numbers(source, in_method=False) == [(3, 0.2)]


@pytest.mark.parametrize("path", METHOD + AROUND_IT, ids=lambda path: f"{path.parts[-3]}/{path.name}")
def test_no_tuned_number_stands_in_a_formula(path):
    found = bare_numbers(path.read_text(encoding="utf-8"), path in METHOD)
    assert not found, (
        "Name it: in engine/forecast/parameters if it moves the forecast, or else as a constant of its module."
    )


def test_the_formulas_use_every_parameter_and_no_other():
    source = "".join(path.read_text(encoding="utf-8") for path in METHOD)
    used = set(re.findall(r"\b(?:p|self\.parameters)\.(\w+)", source)) - {"replace"}
    covariates = re.findall(r'"(\w+_\w+)": ', (ROOT / "engine/forecast/uncertainty.py").read_text(encoding="utf-8"))
    assert used | set(covariates) == set(TABLE)


def test_every_parameter_has_a_unit_a_meaning_and_an_origin():
    for name, row in TABLE.items():
        assert row.unit and row.meaning and re.match(r"(fitted on|assumed:) \w", row.origin), name


def test_the_fitted_values_are_those_that_the_fitting_script_wrote():
    fitted = {name for name, row in TABLE.items() if row.origin.startswith("fitted")}
    assert {name for path in FITTED.glob("*.csv") for name in pd.read_csv(path)["parameter"]} == fitted
    assert parameters_without(None) == DEFAULTS != parameters_without("FRA")


def test_other_values_are_another_version_of_the_method():
    values = repr(sorted((name, row.value) for name, row in TABLE.items()))
    assert (METHOD_VERSION, hashlib.sha256(values.encode()).hexdigest()[:8]) == (3, "cae7fc3c")


def test_the_methods_page_explains_every_parameter():
    prose = (ROOT / "docs/forecast-methods.md").read_text(encoding="utf-8")
    assert f"method version {METHOD_VERSION}" in prose
    assert set(TABLE) - set(re.findall(r"[a-z_]+", prose)) == set()
    assert set(re.findall(r"\b[a-z]+_[a-z_]+\b(?!\.py)", prose, re.ASCII)) - set(TABLE) == set()


def test_the_table_of_parameters_is_fresh():
    written = pd.read_csv(sensitivity.FILE, dtype=str).drop(columns=sensitivity.EFFECTS).to_numpy().tolist()
    assert written == parameter_table(DEFAULTS)[1:].to_numpy().tolist(), (
        "Run python -m benchmarks.forecast.sensitivity."
    )


def test_changed_parameters_are_a_value_that_can_be_a_key():
    changed = DEFAULTS.replace(turnover=0.015).replace(tail_df=7)
    assert (changed.turnover, changed.tail_df, DEFAULTS.turnover) == (0.015, 7, 0.03)
    assert {changed: "found"}[pickle.loads(pickle.dumps(DEFAULTS.replace(tail_df=7, turnover=0.015)))] == "found"
    assert changed.replace(turnover=0.03, tail_df=5) == DEFAULTS
    with pytest.raises(ValueError, match="no parameter 'turnovr'"):
        DEFAULTS.replace(turnovr=0.015)


def test_a_forecast_uses_and_lists_its_own_parameters():
    usual, changed = (
        estimate_tables(forecast_of(Specification(place_of(), end=2022, parameters=p)))
        for p in (DEFAULTS, DEFAULTS.replace(turnover=0.015))
    )
    assert (changed["estimates"]["departures"] / usual["estimates"]["departures"]).between(0.45, 0.65).all()
    listed = recorded_parameters(changed["parameters"]).set_index("parameter")
    assert listed.loc[["method_version", "turnover", "trend_years"], "value"].tolist() == ["3", "0.015", "3, 10, 20"]
    assert listed.loc["turnover", "origin"] == "set for this forecast, in place of 0.03"


def test_a_run_that_recorded_no_parameters_says_so():
    assert recorded_parameters(pd.DataFrame())["value"].tolist() == ["not recorded"]
