"""As neworder's guide has it: a Model with a timeline, a DataFrame of persons, and whole-array hazards.

Rates are looked up by indexing arrays, which is faster than the joins of its population example.
"""

import neworder
import numpy as np
import pandas as pd

from benchmarks.peers.model import OLD_AGE, OLDEST, Inputs, time_peer


class BirthsAndDeaths(neworder.Model):
    def __init__(self, inputs: Inputs, seed: int) -> None:
        super().__init__(neworder.LinearTimeline(0.0, inputs.years, inputs.years), lambda: seed)
        self.inputs = inputs
        sex, age = inputs.persons()
        self.people = pd.DataFrame({"sex": sex, "age": age}, index=neworder.df.unique_index(len(age)))
        self.births = self.deaths = 0

    def step(self) -> None:
        inputs, year = self.inputs, self.timeline.index
        sex, age = self.people["sex"].to_numpy(), self.people["age"].to_numpy()
        births = int(self.mc.hazard(inputs.fertility[year, age[sex == 0]]).sum())
        newborn_sex = self.mc.hazard(inputs.boys[year], births).astype(int)
        newborn_sex = newborn_sex[self.mc.hazard(inputs.newborn_mortality[year, newborn_sex]) == 0]
        survivors = self.people[self.mc.hazard(inputs.mortality[year][sex, age]) == 0]
        survivors["age"] = np.minimum(survivors["age"] + 1, OLDEST)
        newborn = pd.DataFrame({"sex": newborn_sex, "age": 0}, index=neworder.df.unique_index(len(newborn_sex)))
        self.people = pd.concat([survivors, newborn])
        self.births += births
        self.deaths += len(age) + births - len(self.people)


def run(inputs: Inputs, seed: int) -> list[int]:
    model = BirthsAndDeaths(inputs, seed)
    if not neworder.run(model):
        raise RuntimeError("neworder reports that the model failed")
    return [model.births, model.deaths, len(model.people), (model.people["age"] >= OLD_AGE).sum()]


if __name__ == "__main__":
    time_peer(run)
