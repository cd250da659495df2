"""The benchmarks are run by hand, so a change to the source could break them unseen."""

import importlib

import numpy as np
import pytest

from benchmarks.peers import in_cohortia
from tests.servers import ROOT

IN_OTHER_ENVIRONMENTS = ("in_neworder", "in_starsim", "in_vivarium", "synthesis_peer")
SCRIPTS = sorted(path for path in (ROOT / "benchmarks").rglob("[a-z]*.py") if path.stem not in IN_OTHER_ENVIRONMENTS)


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_benchmark_finds_what_it_imports(script):
    assert importlib.import_module(".".join(script.relative_to(ROOT).with_suffix("").parts)).__file__ == str(script)


def test_the_peers_are_given_the_model_that_cohortia_runs():
    expected = in_cohortia.expectation(in_cohortia.inputs_for_peers(in_cohortia.assumptions(100_000)))
    runs = in_cohortia.timed(100_000, 100)[1]
    assert expected[2] == pytest.approx(96_945, abs=1)
    assert (np.abs(runs.mean(axis=0) - expected) < 4 * runs.std(axis=0) / 10).all()
