"""A made-up town, from model schedules. It is the example that needs no data, and in small the template."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from data.households import employment
from engine.households.obesity import Bodies

START = 2025
AREAS = {"Centre": 0.45, "Harbour": 0.3, "Uplands": 0.25}
EDUCATION = {"school": 0.6, "university": 0.4}
SHARES_OF_BODIES = 400


def tables(households: int = 2_000, weight: float = 10) -> dict[str, pd.DataFrame]:
    ages = np.arange(101)
    hazard = 0.0003 + 0.00002 * np.exp(0.098 * ages) + 0.004 * (ages == 0)
    working = np.arange(employment.FIRST_AGE, 75)
    adult_bands = ["18-24", "25-34", "35-64", "65+"]
    return {
        "persons": _persons(households, weight),
        "mortality": pd.DataFrame(
            {
                "sex": np.repeat(["female", "male"], len(ages)),
                "age": np.tile(ages, 2),
                "rate per year": np.concatenate((0.8 * hazard, 1.25 * hazard)).round(6),
            }
        ),
        "fertility": _by_age(
            "rate per 1000 per year", [f"{age}-{age + 4}" for age in range(15, 45, 5)], [10, 50, 100, 110, 60, 14]
        ),
        "fertility_weights": pd.DataFrame({"marital_status": ["married", "any"], "weight": [3, 1]}),
        "multiple_births": multiple_births(),
        "newborn_education": pd.DataFrame({"newborn_education": list(EDUCATION), "share": list(EDUCATION.values())}),
        "marriage": _by_age(
            "probability per year",
            ["15-17", "18-24", "25-34", "35-49", "50-64", "65+"],
            [0, 0.03, 0.11, 0.06, 0.02, 0.004],
        ),
        "partner_age": partner_age(),
        "partner_education": pd.DataFrame(
            [(own, other, 0.7 if own == other else 0.3) for own in EDUCATION for other in EDUCATION],
            columns=["education", "partner_education", "share"],
        ),
        "divorce": _by_age("probability per year", ["15-34", "35-49", "50-64", "65+"], [0.02, 0.015, 0.007, 0.002]),
        "leaving_home": _by_age("probability per year", adult_bands, [0.1, 0.12, 0.04, 0]),
        "moving_in": _by_age("probability per year", adult_bands, [0.3, 0.15, 0.03, 0.005]),
        "person_moves": _by_age("probability per year", adult_bands, [0.03, 0.01, 0.002, 0]),
        "household_moves": _by_age("probability per year", ["0-34", "35-64", "65+"], [0.08, 0.03, 0.01]),
        "destinations": pd.DataFrame(
            [(origin, place, share) for origin in AREAS for place, share in _destinations().items()],
            columns=["origin", "destination", "share"],
        ),
        "arrival_weights": _by_age("weight", ["0-34", "35-64", "65+"], [8, 3, 1]),
        "group_quarters": _by_age("share", ["18-79", "80+"], [0.005, 0.1]),
        **employment.tables(pd.DataFrame({"age": working}), _in_work(working - 1), _in_work(working), odds_ratio=40),
        "sites": _sites(),
    }


def template() -> dict[str, pd.DataFrame]:
    rule = {"event": ["mortality"], "sex": ["male"], "age": ["65+"], "start": [2030], "factor": [1], "trend": [-0.01]}
    return tables(households=60, weight=50) | {"rules": pd.DataFrame(rule)}


def multiple_births() -> pd.DataFrame:
    """Deliveries, from NCHS's 33.5 twins per 1,000 and 103.6 triplets or more per 100,000 babies in 2015."""
    twins, triplets = 33.5e-3, 103.6e-5
    deliveries = np.array([1 - twins - triplets, twins / 2, triplets / 3])
    return pd.DataFrame({"babies": [1, 2, 3], "share": (deliveries / deliveries.sum()).round(6)})


def partner_age() -> pd.DataFrame:
    gaps = np.arange(-10, 15)
    return age_gaps(gaps, np.exp(-0.5 * ((gaps - 2) / 3.5) ** 2))


def age_gaps(husband_older_by: np.ndarray, frequency: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "sex": np.repeat(["female", "male"], len(frequency)),
            "gap": np.concatenate((husband_older_by, -husband_older_by)),
            "share": np.tile(frequency / frequency.sum(), 2).round(6),
        }
    )


def bodies() -> Bodies:
    """Log-normal BMI that rises into middle age, and normal heights, for when the survey is not to be had."""
    scores = ndtri((np.arange(SHARES_OF_BODIES) + 0.5) / SHARES_OF_BODIES)
    median = np.interp(np.arange(101), (5, 20, 55, 100), (16, 24, 28, 25))
    bmi = median[:, None] * np.exp(0.19 * scores)
    metres = np.array([1.63, 1.77])[:, None, None] + 0.07 * scores
    return Bodies(np.stack((bmi, bmi)), np.broadcast_to(metres, (2, *bmi.shape)).copy())


def _by_age(column: str, bands: list[str], values: list[float]) -> pd.DataFrame:
    return pd.DataFrame({"age": bands, column: values})


def _destinations() -> dict[str, float]:
    return {area: round(0.6 * share, 4) for area, share in AREAS.items()} | {"abroad": 0.4}


def _persons(households: int, weight: float) -> pd.DataFrame:
    random = np.random.default_rng(START)
    ages = np.arange(20, 96)
    headship = np.interp(ages, (20, 30, 65, 95), (0.25, 1, 0.95, 0.03))
    rows: list[dict[str, Any]] = []
    for household in range(1, households + 1):
        age = int(random.choice(ages, p=headship / headship.sum()))
        in_care = random.random() < (0.15 if age >= 80 else 0.01)
        shared = {"household": household, "area": random.choice(list(AREAS), p=list(AREAS.values())), "weight": weight}
        for relationship, sex, years, status in _members(random, age, in_care):
            person = {"relationship": relationship, "sex": sex, "age": years, "marital_status": status}
            education = random.choice(list(EDUCATION), p=list(EDUCATION.values()))
            rows.append(shared | person | {"group_quarters": "yes" if in_care else "no", "education": education})
    persons = pd.DataFrame(rows)
    in_work = random.random(len(persons)) < _in_work(persons["age"].to_numpy())
    return persons.assign(employment_status=np.where(in_work, employment.EMPLOYED, employment.NOT_EMPLOYED))


def _in_work(age: np.ndarray) -> np.ndarray:
    return np.interp(age, (15, 24, 35, 55, 67, 75), (0, 0.72, 0.82, 0.78, 0.2, 0))


def _sites() -> pd.DataFrame:
    """In the open sea, where no real place can be meant."""
    return pd.DataFrame(
        [
            ("Centre", 0.0, 0.0, 0.9, 5, "urban"),
            ("Centre", -0.006, 0.006, 1.6, 4, "urban"),
            ("Harbour", 0.022, -0.016, 1.1, 7, "urban"),
            ("Harbour", 0.04, -0.005, 1.0, 2, "rural"),
            ("Uplands", -0.025, 0.035, 0.6, 2, "urban"),
            ("Uplands", -0.045, 0.035, 2.6, 4, "rural"),
            ("Uplands", 0.005, 0.045, 2.2, 3, "rural"),
        ],
        columns=["area", "longitude", "latitude", "radius", "weight", "urban_rural"],
    )


def _members(random: np.random.Generator, age: int, in_care: bool) -> list[tuple[str, str, int, str]]:
    married = not in_care and random.random() < np.interp(age, (20, 35, 68, 95), (0.1, 0.62, 0.62, 0.15))
    woman = married or random.random() < 0.55
    ended = random.random() < np.interp(age, (25, 50, 75), (0, 0.6, 0.9))
    status = "married" if married else "never married" if not ended else "widowed" if age > 70 else "divorced"
    members = [("head", "female" if woman else "male", age, status)]
    if married:
        members.append(("spouse", "male", int(np.clip(age + random.normal(2.5, 3.5), 19, 99)), "married"))
    if woman and not in_care:
        for mother_was in random.normal(30, 5, random.poisson(2.2 if married else 1)).clip(18, 44).astype(int):
            child = age - int(mother_was)
            if child >= 0 and random.random() < 0.85 ** max(child - 17, 0):
                members.append(("child", str(random.choice(["female", "male"])), child, "never married"))
    for _ in range(random.poisson(0.6 if age < 30 and not married and not in_care else 0)):
        members.append(("other", str(random.choice(["female", "male"])), age, "never married"))
    return members
