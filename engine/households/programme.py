"""The obesity programme against its baseline. Each run is set against the same run without the programme."""

import xarray as xr

from engine.households.obesity import FIRST_AGE, MEAN_BMI, SHARE_OBESE

EFFECTS = {
    "obese": ("change in obesity", "Percentage points of those aged 25+"),
    "deaths": ("deaths postponed", "Fewer deaths since the start"),
    "life_years": ("life-years gained", "Years lived since the start"),
}


def outcomes(run: xr.Dataset) -> xr.Dataset:
    """What is kept of one run at one uptake."""
    bmi = run["indicators_by_age"].sel(indicator=MEAN_BMI, drop=True)
    return xr.Dataset(
        {
            "programme_obese": run["indicators"].sel(indicator=SHARE_OBESE, drop=True),
            "programme_deaths": run["deaths"],
            "programme_life_years": run["life_years"],
            "programme_bmi": bmi.isel(pyramid_year=-1, drop=True),
        }
    )


def effect(result: xr.Dataset, name: str) -> xr.DataArray:
    """One of EFFECTS, by run, uptake above zero, and year."""
    outcome = result[f"programme_{name}"]
    change = (outcome - outcome.sel(uptake=0, drop=True)).drop_sel(uptake=0)
    if name == "obese":
        return change
    so_far = change.cumsum("step").rename(step="year").assign_coords(year=result["year"].values[1:])
    return (0 - so_far if name == "deaths" else so_far).reindex(year=result["year"].values, fill_value=0.0)


def bmi_change(result: xr.Dataset) -> xr.DataArray:
    """Mean BMI in the last year by run, uptake, sex and age group, less that of what it is set `against`.

    The paper sets it against the first year. Against no uptake, the same persons are compared and chance cancels.
    """
    last = result["programme_bmi"].sel(age_group=slice(FIRST_AGE, None))
    first = result["indicators_by_age"].sel(indicator=MEAN_BMI, drop=True).isel(pyramid_year=0, drop=True)
    changes = [last - last.sel(uptake=0, drop=True), last - first]
    return xr.concat(changes, "against").assign_coords(against=["no uptake", "first year"])
