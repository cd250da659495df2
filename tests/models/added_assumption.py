"""Adds one field to the forecast's assumptions, and one use of it to the engine. Prints what each kind of run gives.

It has a process of its own, since the field must be there before the settings are imported.
"""

import json
import sys
from dataclasses import dataclass, field, replace

from engine.forecast import assumptions, estimate


@dataclass(frozen=True, kw_only=True)
class ForecastAssumptions(assumptions.ForecastAssumptions):
    births: float = field(default=1.0, metadata={"label": "Births", "help": "a factor on fertility", "ge": 0})


def estimate_with_births(history, reference, end, chosen, *further, usual=estimate.estimate):
    estimated = usual(history, reference, end, chosen, *further)
    inputs = estimated.projection.inputs
    inputs = replace(inputs, fertility=replace(inputs.fertility, values=inputs.fertility.values * chosen.births))
    return replace(estimated, projection=replace(estimated.projection, inputs=inputs))


def main():
    assumptions.ForecastAssumptions, estimate.estimate = ForecastAssumptions, estimate_with_births
    ForecastAssumptions.__module__ = assumptions.__name__

    import cohortia
    from engine.plans.paired import TREND
    from models.catalogue import parse_settings
    from models.frames import frame_in
    from service.identity import run_id
    from tests.plans import plan_text

    counts = sys.argv[1]
    plan = plan_text(special="area,age,count|North,19-22,20")

    def children(result):
        return frame_in(result, "outcomes").query("level == 'whole' and ages == '0-14'")["forecast"].sum()

    def seen(**chosen):
        result = cohortia.forecast(counts, plan=plan, end=2023, runs=2, progress=False, **chosen).dataset
        backtest = cohortia.backtest(counts, runs=2, progress=False, **chosen).dataset
        return {
            "births under the plan": result["births"].sum().item(),
            "infants in the paired runs": result[TREND].isel(year=-1, segment=0).sum().item(),
            "children in its backtests": children(result),
            "children in a backtest": children(backtest),
            "run": run_id(parse_settings(result.attrs["settings"])),
            "command": result.attrs["command"],
        }

    print(json.dumps([seen(), seen(births=0)]))


if __name__ == "__main__":
    main()
