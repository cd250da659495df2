"""Rogers et al.'s obesity model and prevention programme, adapted. It uses the public interface alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.households.interface import OutsideModel, Persons

Array = NDArray[np.float64]

FIRST_AGE = 25
OVERWEIGHT, OBESE = 25.0, 30.0
STATES = ("child or young adult", "healthy", "neutral", "poor")
TOO_YOUNG, HEALTHY, NEUTRAL, POOR = range(4)
KILOGRAMS_LOST = 3.0
MEAN_BMI, SHARE_OBESE = "mean BMI at ages 25+", "% obese at ages 25+"
# Hazard ratios of death by the lowest BMI of each band: Global BMI Mortality Collaboration (2016).
HAZARD_RATIOS = {0: 1.51, 18.5: 1.13, 20: 1.0, 25: 1.07, 27.5: 1.20, 30: 1.45, 35: 1.94, 40: 2.76}


@dataclass(frozen=True)
class Bodies:
    """Quantiles by sex (female, male), single age from 0, and equal shares of the population."""

    bmi: Array
    metres: Array


class Obesity(OutsideModel):
    """Everyone keeps a rank in the BMI distribution of their age and sex, so BMI moves as they age.

    The programme is offered once, to adults when they are first overweight; `uptake` is the share who accept.
    """

    def __init__(self, bodies: Bodies, uptake: float = 0.0) -> None:
        self.bodies = bodies
        self.uptake = uptake
        # A state's hazard ratio is the mean over the bands that it holds, as common as they are among adults.
        adults = bodies.bmi[:, FIRST_AGE:80].ravel()
        ratios = np.array(list(HAZARD_RATIOS.values()))[np.searchsorted(list(HAZARD_RATIOS), adults, "right") - 1]
        self.hazard_ratios = np.array([1.0, *(ratios[_state(adults) == state].mean() for state in range(1, 4))])

    def add_columns(self, persons: Persons) -> dict[str, ArrayLike]:
        return self._columns(persons, self._path(persons), np.full(len(persons), np.nan))

    def update(self, persons: Persons) -> dict[str, ArrayLike]:
        usual, began = self._path(persons), persons["programme_began"]
        # One number for life, so that whoever accepts at a lower uptake also accepts at a higher one.
        willing = persons.random("uptake", lifelong=True) < self.uptake
        began[willing & np.isnan(began) & (persons["age"] >= FIRST_AGE) & (usual >= OVERWEIGHT)] = persons.year
        return self._columns(persons, usual, began)

    def adjust(self, event: str, persons: Persons, probability: Array) -> ArrayLike:
        if event != "mortality":
            return probability
        # The life table holds today's obesity already. So risks are relative to the mean of a person's age and sex
        # without the programme: then no uptake leaves the life table as it is.
        age = persons["age"]
        adult = persons["nutrition"].codes != TOO_YOUNG
        peers = (age * 2 + (persons["sex"] == "male")) * 2 + adult
        usual = self.hazard_ratios[np.where(adult, _state(persons["usual_bmi"]), TOO_YOUNG)]
        mean = np.bincount(peers, usual)[peers] / np.bincount(peers)[peers]
        return 1 - (1 - probability) ** (self.hazard_ratios[persons["nutrition"].codes] / mean)

    def report(self, persons: Persons) -> dict[str, ArrayLike]:
        adult, bmi = persons["age"] >= FIRST_AGE, persons["bmi"]
        return {
            MEAN_BMI: np.where(adult, bmi, np.nan),
            SHARE_OBESE: np.where(adult, 100.0 * (bmi >= OBESE), np.nan),
        }

    def _columns(self, persons: Persons, usual: Array, began: Array) -> dict[str, Any]:
        """A year of losing weight and a year of keeping it; then BMI changes as it would have, from the new level."""
        bmi, since = usual.copy(), persons.year - began
        taking_part = np.flatnonzero(since >= 0)
        if len(taking_part):
            years, age = since[taking_part], (began - persons["born"])[taking_part]
            male = np.asarray(persons["sex"] == "male")[taking_part]
            rank, stature = (persons.random(name, lifelong=True)[taking_part] for name in ("bmi", "height"))
            forgone = _at(self.bodies.bmi, male, age + np.minimum(years, 2), rank) - _at(
                self.bodies.bmi, male, age, rank
            )
            lost = KILOGRAMS_LOST * np.minimum(years, 1) / _at(self.bodies.metres, male, age, stature) ** 2
            bmi[taking_part] -= forgone + lost
        # As in the paper, the year of maintenance is spent in the healthy state.
        state = np.where(np.floor(since + 1e-9) == 1, HEALTHY, _state(bmi))
        nutrition = pd.Categorical.from_codes(np.where(persons["age"] >= FIRST_AGE, state, TOO_YOUNG), STATES)
        return {"bmi": bmi, "usual_bmi": usual, "nutrition": nutrition, "programme_began": began}

    def _path(self, persons: Persons) -> Array:
        rank = persons.random("bmi", lifelong=True)
        return _at(self.bodies.bmi, np.asarray(persons["sex"] == "male"), persons.year - persons["born"], rank)


def _state(bmi: Array) -> NDArray[np.int64]:
    return HEALTHY + (bmi >= OVERWEIGHT).astype(np.int64) + (bmi >= OBESE)


def _at(quantiles: Array, male: NDArray[np.bool_], age: Array, rank: Array) -> Array:
    """The quantile at an exact age, between those at the middles of the two nearest years of age."""
    _, ages, shares = quantiles.shape
    position = np.clip(age - 0.5, 0, ages - 1.001)
    below = position.astype(np.int64)
    cell = (male * ages + below) * shares + (rank * shares).astype(np.int64)
    younger, older = quantiles.take(cell), quantiles.take(cell + shares)
    return younger + (older - younger) * (position - below)
