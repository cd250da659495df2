"""The US National Center for Health Statistics' life tables, birth rates and body measures."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from data.households.generated import SHARES_OF_BODIES

YEARS = range(2013, 2020)  # 2020 is a pandemic year; 2019's rates hold from then on
_BIRTH_SECTIONS = {
    "White, not Hispanic or Latina": "White",
    "Black or African American, not Hispanic or Latina": "Black",
    "Hispanic or Latina": "Hispanic",
    "All races": "any",
}


def read_r(path: Path, **options: Any) -> dict[str, Any]:
    import warnings

    import rdata  # slow to import, and needed only once

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about R classes that are of no use here
        return rdata.read_rda(path, **options)


def mortality(path: Path) -> pd.DataFrame:
    """White and Black Americans have tables of their own; everyone else has that of all races."""
    hazards = read_r(path, constructor_dict={})
    frames = [hazards["survexp.usr"].to_series().reset_index(), hazards["survexp.us"].to_series().reset_index()]
    table = pd.concat(frames).fillna({"race": "any"}).astype({"age": int, "year": int})
    table["race"] = table["race"].replace({"white": "White", "black": "Black"})
    table = table[table["year"].isin(YEARS) & (table["age"] <= 100)].rename(columns={0: "rate per day"})
    return table[["year", "race", "sex", "age", "rate per day"]].sort_values(["year", "race", "sex", "age"])


def fertility(path: Path) -> pd.DataFrame:
    """The few births before 15 and after 44 go to the nearest ages, so that total fertility is as published."""
    rows, race = [], None
    for label, *cells in pd.read_excel(path, header=None).itertuples(index=False):
        text = str(label).strip()
        if not text[:4].isdigit():
            race = _BIRTH_SECTIONS.get(text.partition("\\")[0])
        elif race and text.isdigit() and int(text) in YEARS:
            under_15, _, *rates, over_44 = map(float, cells[2:])
            rates[0] += under_15 * 5 / 3
            rates[-1] += over_44
            bands = ("15-17", "18-19", "20-24", "25-29", "30-34", "35-39", "40-44")
            rows += [(int(text), race, band, round(rate, 4)) for band, rate in zip(bands, rates, strict=True)]
    return pd.DataFrame(rows, columns=["year", "race", "age", "rate per 1000 per year"])


def body_quantiles(path: Path) -> dict[str, np.ndarray]:
    """Weighted quantiles of BMI and height in NHANES, each age borrowing from its neighbours. 80 stands for 80+."""
    survey = read_r(path)["NHANESraw"].dropna(subset=["BMI", "Height"])
    shares = (np.arange(SHARES_OF_BODIES) + 0.5) / SHARES_OF_BODIES
    quantiles = {name: np.empty((2, 101, len(shares))) for name in ("bmi", "metres")}
    for sex, label in enumerate(("female", "male")):
        for name, column, unit in (("bmi", "BMI", 1), ("metres", "Height", 100)):
            ranked = survey[survey["Gender"] == label].sort_values(column)
            ages, values, weights = (ranked[each].to_numpy(float) for each in ("Age", column, "WTMEC2YR"))
            for age in range(101):
                width = np.interp(age, (18, 30), (1, 4))
                near = weights * np.exp(-0.5 * ((ages - np.clip(age, 2, 84)) / width) ** 2)
                quantiles[name][sex, age] = np.interp(shares, (near.cumsum() - near / 2) / near.sum(), values) / unit
    return quantiles
