"""What a scenario costs for 100 generated areas: the time to an edit's expected effect, and that of a further run."""

import pandas as pd

from benchmarks.plans import timed
from benchmarks.timing import is_quick
from data import computed
from models.forecast.editor import courses
from models.forecast.inputs import resolved
from models.forecast.run import PLANNER
from models.forecast.settings import ForecastSettings
from models.forecast.variant_result import expected_effect
from models.regional.plans import expected
from service import uploads
from service.inputs import given_plan
from service.local import run_now
from tests.histories import COUNTRY, place_of

EDITS = {
    "high migration": "high-migration",
    "all three high": "high-population",
    "a target in ten areas": {
        "areas": [f"plain {number}" for number in range(10)],
        "fertility": {"kind": "target", "value": 2.1, "year": 2035},
    },
}


def main(areas, runs):
    history = place_of(kinds=("plain",) * areas).history
    axes = {"year": history.years, "area": history.areas, "sex": ["F", "M"], "age": history.ages}
    counts = pd.DataFrame({"count": history.people.ravel()}, pd.MultiIndex.from_product(axes.values(), names=axes))
    given = {"input": uploads.store({"counts.csv": counts.to_csv().encode()}), "country": COUNTRY, "runs": runs}

    def settings(**more):
        return resolved(ForecastSettings.parse(given | more))

    run_now(settings(runs=2, end=2025), threads=1)  # reads the counts, and loads the compiled loops
    computed.cache().clear()
    _, first = timed(lambda: run_now(settings(), threads=1))
    print(f"{areas} areas, {runs} runs of 30 years, in processor time. The principal forecast: {first:.1f} s")
    for name, scenario in EDITS.items():
        edited = settings(scenario=scenario)
        shown = timed(expected_effect, edited, None, None)[1] + timed(courses, edited)[1]
        _, further = timed(lambda edited=edited: run_now(edited, threads=1))
        print(f"  {name}: the expected effect and its charts in {shown:.2f} s; the run in {further:.1f} s")
    homes = pd.DataFrame({"area": history.areas, "year": history.launch, "count": 60})
    planned = settings(scenario="low-population", plan=given_plan({"dwellings": homes}))
    PLANNER.warm_up(settings())
    _, shown = timed(expected.expected_effect, PLANNER, planned, None, None)
    print(f"  dwellings in every area, under a new scenario: the expected effect in {shown:.2f} s")


if __name__ == "__main__":
    main(*((10, 20) if is_quick(__doc__) else (100, 200)))
