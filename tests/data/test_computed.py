"""An estimate is made once for all processes, and is the same for each."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from data import computed
from data.forecast.national import reference_for
from engine.areas.simulate import simulate
from engine.forecast.estimate import estimate
from tests.histories import place_of


@pytest.fixture
def calls(monkeypatch):
    monkeypatch.setattr(computed, "_WORTH_KEEPING_SECONDS", 0)
    computed.cache().clear()
    return []


def test_an_estimate_read_back_gives_the_same_runs(calls):
    def counted(*arguments):
        calls.append(1)
        return estimate(*arguments)

    history = place_of().history
    arguments = history, reference_for(history, 2026, None), 2026
    with ThreadPoolExecutor(3) as pool:
        shared = list(pool.map(lambda _: computed.computed_once(counted, *arguments), range(3)))
    assert len(calls) == 1
    runs = [
        simulate(one.projection, "random", 1, range(2), paths=one.errors.paths(6, 1, range(2)))
        for one in (estimate(*arguments), *shared)
    ]
    assert all(run.identical(runs[0]) for run in runs[1:])


def test_other_arguments_and_damage_are_worked_out_anew(calls):
    def doubled(values, _):
        calls.append(1)
        return {"twice": 2 * values}

    ones = np.ones(20_000)
    for arguments in [(ones, 1), (ones.copy(), 1), (ones, 2), (ones.reshape(2, -1), 1), (ones + 1e-12, 1)]:
        computed.computed_once(doubled, *arguments)
    assert len(calls) == 4
    for path in Path(computed.cache().directory).glob("*/*/*.val"):
        path.write_bytes(path.read_bytes().replace(np.float64(2).tobytes(), np.float64(3).tobytes(), 1))
    assert (computed.computed_once(doubled, ones, 1)["twice"] == 2).all() and len(calls) == 5


@dataclass
class Foreign:
    value: int = 0


@pytest.mark.parametrize("path", ["os.system", "subprocess.Popen", f"{__name__}.Foreign"])
def test_an_entry_can_name_only_the_engines_records(path):
    with pytest.raises(TypeError, match="no dataclass or named tuple of the engine"):
        computed._unpacked([path, {}], {})
