"""Every two values of every model's settings meet in a tiny run, which gives all its outputs or an InputError.

Choices and switches take their values from the declarations. Any other setting needs a line in VALUES.
"""

import contextlib
import functools
import itertools
import pkgutil
import re
from pathlib import Path

import pytest

from data import wpp
from data.tables import read_files
from engine.errors import InputError
from models.catalogue import MODELS, commands
from models.outputs import DOCUMENTS
from service import uploads
from service.exports import json_text, settings_table
from service.local import run_now
from tests.models.pairs import cover, pairs_in

INPUTS = Path(__file__).parents[1] / "released" / "inputs"
TARGETS = {
    name: {"kind": "target", "value": value, "year": 2030}
    for name, value in (("fertility", 0), ("life_expectancy", 95))
}
OWN_BASE = {
    "population": {"ages": [0, 40], "female": [300, 200], "male": [0, 250]},
    "migration": {"kind": "table", "table": {2028: 9}},
}

# Each setting's first value runs with the others' first values.
EVERY = {"runs": [3, 1], "seed": [1, 2**32 - 1], "lives_run": [1, 3], "persons_run": [1, 3]}
UN = {
    "country": ["example-young", "NOR"],
    "revision": [2024, 2019],
    "start": [2025, 2015, 2029],
    "end": [2030, 2040],
    "agents": [2000, 10, "all"],
    "step": [1, 5],
    "scenario": [None, "high", "zero-migration", TARGETS, OWN_BASE],
}
ON_THE_GRID = UN | {"start": [2025, 2015]}
READING = {
    "role": [None, "sex=sex"],
    "pick": [None, "sex=female"],
    "parent": [None, "Hill"],
    "keep": [None, "Hill"],
    "female": [None, "F"],
    "accept": [None, "people"],
    "unit": [None, "hundreds"],  # larger units take the same way, and make the runs slow
}
PLAN = {"plan": [None, INPUTS / "homes-plan"], "plan_name": [None, "<Plan>"], "housing_weight": [1, 0]}
COUNTS = READING | {
    "input": [INPUTS / "counts.csv", "example-region"],
    "parent": [None, "Forest"],
    "keep": [None, "City"],
    "country": [None, "example-ageing"],
    "start": [None, 2015],
    "counts": [None, "pinned"],
    "base_years": [None, "2005-2015"],
}
AREAS = READING | {
    "input": [INPUTS / "region", "example-region"],
    "start": [None, 2025],
    "end": [2027, 2029],
    "boys": [None, 0, 1],
    "bands": [None, "3-4,67+"],
    **{factor: [1, 0, 10] for factor in ("fertility", "mortality", "migration", "moves")},
    "country": [None, "example-young"],
    **{f"{source}_range": [None, "0.1,10"] for source in ("fertility", "mortality", "migration")},
}
CENSUS = READING | {
    "input": [INPUTS / "census", "example-town"],
    "reconcile_to": ["ages", None],
    "group": [None, "faith"],
}
HOUSEHOLDS = {
    "input": [INPUTS / "homes", "example-households"],
    "start": [2025, None],
    "end": [2026, 2027],
    "agents": [200, None, 1],
    "events": [None, "mortality", "fertility,immigration"],
    "net_migration": [1, -20, 20],
    "follow": [None, "example-region"],
    "rules": [(), ["mortality, factor=50"]],
    "uptake": [None, "100"],
    "models": [(), INPUTS / "smoking.py"],
}
VALUES = {
    "country": UN,
    "lives": UN,
    "designs": ON_THE_GRID,
    "atlas": ON_THE_GRID,
    "forecast": COUNTS
    | PLAN
    | {
        "plan": [None, INPUTS / "homes-plan", INPUTS / "plan"],
        "end": [2027, 2031],
        "bands": AREAS["bands"],
        "since": [None],
        "name": [None, "=<b>서울</b> & %{x}"],
    }
    | {"scenario": [None, "zero-migration", "low-population", TARGETS | {"areas": ["Island"]}]},
    "backtest": COUNTS | {"end": [None, 2020]},
    "areas": AREAS | PLAN,
    "area-lives": AREAS | PLAN | {"lives_area": ["Island", None], "unit": [None, "persons"], "fertility": [1, 0]},
    "synthesis": CENSUS,
    "neighbourhoods": AREAS | CENSUS | {"start": [2025, None]},
    "households": HOUSEHOLDS,
    "persons": HOUSEHOLDS | {"agents": [200, 1]},
}

# The product keeps its last two or three readings, but the search for cases goes back and forth among dozens.
READERS = (
    "models.areas.studies._study",
    "models.forecast.inputs._place",
    "models.forecast.inputs._forecast",
    "models.neighbourhoods.settings._read",
    "models.neighbourhoods.settings._migrating",
    "models.synthesis.sources.census_of",
)


def remembering(read):
    """Refusals too."""

    @functools.cache
    def outcome(*arguments):
        try:
            return read(*arguments)
        except InputError as refusal:
            return refusal

    def again(*arguments):
        if isinstance(found := outcome(*arguments), InputError):
            raise found.with_traceback(None)
        return found

    return again


def values_of(model):
    given, found = EVERY | VALUES[model.kind], {}
    for name, about in model.settings.shown().items():
        options = [False, True] if bool in model.settings.types(name) else list(model.settings.options(name))
        assert name in given or options, f"Give the setting {name} of {model.kind} some values in {__file__}"
        if name in given:
            found[name] = [value and about.read(value) if about.read else value for value in given[name]]
        else:
            found[name] = list(dict.fromkeys([model.settings.default(name), *options]))
    return {name: [upload(one) if isinstance(one, Path) else one for one in each] for name, each in found.items()}


def upload(path):
    """Its areas take the names of example-region's, so that a plan or an area's name fits either input."""
    files = read_files(path)
    for old, new in ((b"Ash|Harbour", b"City"), (b"Cove|Hill End", b"Island"), (b"Birch", b"Forest")):
        files = {name: re.sub(old, new, content) for name, content in files.items()}
    return uploads.store(files)


def draw_everything(model, result, turn):
    """Documents are slow, so each run writes one of their kinds."""
    assert model.describe(result) and json_text(result) and len(settings_table(result))
    for output in (output for output in model.outputs if output.when(result)):
        for draw in filter(None, (output.tables, output.figure, output.card)):
            with contextlib.suppress(InputError):
                draw(result)
        if output.document:
            assert output.document(result, DOCUMENTS[turn % len(DOCUMENTS)])


@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        *(pytest.param(model, {}, id=model.kind) for model in MODELS),
        # A generated country is the same in both revisions, and would hide the pairs that a revision is in.
        pytest.param(commands()["country"], {"country": ["PER"]}, id="real country"),
    ],
)
def test_every_pair_of_values_gives_a_result_or_a_message(model, fixed, request, monkeypatch):
    values, turns = values_of(model) | fixed, itertools.count()
    for reader in READERS:
        monkeypatch.setattr(reader, remembering(pkgutil.resolve_name(reader)))
    if "revision" in values:
        request.getfixturevalue("shared_data")
        monkeypatch.setattr("models.atlas.run.countries", lambda revision: wpp.countries(revision)[:2])

    def attempt(then, positions):
        chosen = {name: values[name][at] for name, at in positions}
        try:
            then(model.resolve(model.settings.from_typed(chosen)))
        except InputError:
            return False
        except Exception as error:
            error.add_note(f"With the settings {chosen}")
            raise
        return True

    def check(settings):
        if (command := commands()[model.name]) is not model:  # a replay is offered only for a run that is accepted
            command.batches(command.settings.from_typed(settings.stored()))
        model.batches(settings)

    def run(settings):
        result = run_now(settings, threads=1)
        try:
            draw_everything(model, result, next(turns))
        except InputError as error:
            raise AssertionError("A finished run cannot be printed or reported") from error

    tried = functools.cache(attempt)
    ran = cover(
        {name: len(each) for name, each in values.items()},
        lambda case: tried(check, tuple(case.items())),
        lambda case: tried(run, tuple(case.items())),
    )
    never = [
        (name, value)
        for name in values
        for at, value in enumerate(values[name])
        if all(case[name] != at for case in ran)
    ]
    always_refused = [("draws", "expected")] if "lives_run" in values else []  # life histories need whole people
    assert never == always_refused, "The pairs of a value that never runs are untested"


def test_refusals_hide_no_pair_that_can_run():
    sizes = {"a": 3, "b": 3, "c": 2, "d": 2, "e": 4}

    def accepts(case):
        return (case["a"] != 2 or case["c"] == 1) and (case["b"], case["d"]) != (1, 1)

    cases = [dict(zip(sizes, each, strict=True)) for each in itertools.product(*map(range, sizes.values()))]
    ran = cover(sizes, accepts, accepts)
    assert set().union(*map(pairs_in, ran)) == set().union(*map(pairs_in, filter(accepts, cases)))
    assert len(ran) < 20
