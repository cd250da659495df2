"""As vivarium's tutorial has it: a Component with private columns, lookup tables and named randomness streams."""

import numpy as np
import pandas as pd
from vivarium.engine import Component
from vivarium.engine.framework.engine import Builder, SimulationContext
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData

from benchmarks.peers.model import OLD_AGE, OLDEST, Inputs, time_peer

_START = pd.Timestamp(2000, 7, 2)
_YEAR_DAYS = 365


class BirthsAndDeaths(Component):
    def __init__(self, inputs: Inputs) -> None:
        super().__init__()
        self.inputs = inputs
        self.year = self.births = self.deaths = 0

    def setup(self, builder: Builder) -> None:
        inputs = self.inputs
        women_only = np.stack([inputs.fertility, np.zeros_like(inputs.fertility)], axis=1)
        # The newborn are of age -1 until the year's ageing.
        mortality = np.concatenate([inputs.newborn_mortality[..., None], inputs.mortality], axis=-1)
        self.fertility = builder.lookup.build_table(_table(women_only, first_age=0), "fertility")
        self.mortality = builder.lookup.build_table(_table(mortality, first_age=-1), "mortality")
        self.streams = {name: builder.randomness.get_stream(name) for name in ("birth", "sex", "death")}
        self.create = builder.population.get_simulant_creator()
        builder.population.register_initializer(
            initializer=self.initialize, columns=["sex", "age", "is_alive"], required_resources=[self.streams["sex"]]
        )

    def initialize(self, simulants: SimulantData) -> None:
        if simulants.user_data.get("newborn"):
            boy = self.streams["sex"].get_draw(simulants.index) < self.inputs.boys[self.year]
            sex, age = boy.astype(int), -1
        else:
            sex, age = self.inputs.persons()
        self.population_view.initialize(pd.DataFrame({"sex": sex, "age": age, "is_alive": True}, simulants.index))

    def on_time_step(self, event: Event) -> None:
        view = self.population_view
        living = view.get_filtered_index(event.index, query="is_alive == True")
        women = view.get_filtered_index(living, query="sex == 0")
        births = int((self.streams["birth"].get_draw(women) < self.fertility(women)).sum())
        everyone = self.create(births, {"newborn": True})
        living = living.append(everyone[len(everyone) - births :])
        dead = living[self.streams["death"].get_draw(living) < self.mortality(living)]
        view.update("is_alive", lambda alive: pd.Series(False, alive.index), index=dead)
        view.update("age", lambda age: (age + 1).clip(upper=OLDEST), index=living)
        self.year += 1
        self.births += births
        self.deaths += len(dead)

    def on_simulation_end(self, event: Event) -> None:
        self.last_ages = self.population_view.get(event.index, "age", query="is_alive == True")


def _table(values: np.ndarray, first_age: int) -> pd.Series:
    """With bins as wide as the values allow, five years by five ages, since a lookup's cost grows with the table."""
    years = np.flatnonzero(np.diff(values, axis=0, prepend=-1).any(axis=(1, 2)))
    ages = np.flatnonzero(np.diff(values, axis=2, prepend=-1).any(axis=(0, 1)))
    rows = {
        (sex, _START.year + year, _START.year + next_year, age + first_age, next_age + first_age): values[
            year, sex, age
        ]
        for year, next_year in zip(years, [*years[1:], len(values)], strict=True)
        for age, next_age in zip(ages, [*ages[1:], values.shape[2]], strict=True)
        for sex in range(2)
    }
    return pd.Series(rows, name="value").rename_axis(["sex", "year_start", "year_end", "age_start", "age_end"])


def run(inputs: Inputs, seed: int) -> list[int]:
    end = _START + pd.Timedelta(days=_YEAR_DAYS * inputs.years)
    dates = {
        name: {"year": day.year, "month": day.month, "day": day.day} for name, day in (("start", _START), ("end", end))
    }
    agents = int(inputs.people.sum())
    configuration = {
        "population": {"population_size": agents},
        "time": dates | {"step_size": _YEAR_DAYS},
        "randomness": {"random_seed": seed},
    }
    model = BirthsAndDeaths(inputs)
    simulation = SimulationContext(components=[model], configuration=configuration, logging_verbosity=0)
    simulation.setup()
    simulation.initialize_simulants()
    simulation.run()
    simulation.finalize()
    return [model.births, model.deaths, len(model.last_ages), (model.last_ages >= OLD_AGE).sum()]


if __name__ == "__main__":
    time_peer(run)
