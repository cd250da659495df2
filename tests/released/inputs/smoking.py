"""An outside model as a user of the first release wrote it. Its figures are made up."""

import numpy as np
import pandas as pd

from cohortia import OutsideModel, Persons, Rate


class Smoking(OutsideModel):
    def add_columns(self, persons: Persons):
        smokes = (persons["age"] >= 18) & (persons.random("smokes", lifelong=True) < 0.2)
        return {"smoking": pd.Categorical(np.where(smokes, "yes", "no"), categories=["no", "yes"])}

    def update(self, persons: Persons):
        quits = persons.random("quits") < 1 - 0.95**persons.step
        return {"smoking": np.where(quits, "no", persons["smoking"])}

    def rates(self):
        return {"mortality": Rate(lambda persons: 0.0002 * np.exp(0.08 * persons["age"]), per="year", kind="rate")}

    def adjust(self, event: str, persons: Persons, probability):
        if event != "mortality":
            return probability
        return 1 - (1 - probability) ** np.where(persons["smoking"] == "yes", 2.0, 1.0)

    def report(self, persons: Persons):
        smokers = np.where(persons["age"] >= 18, 100 * (persons["smoking"] == "yes"), np.nan)
        return {"% of adults who smoke": smokers, "date": np.full(len(persons), persons.year)}


model = Smoking()
