"""What the commands print of any result."""

import pandas as pd
import xarray as xr

from engine.summaries import interval


def heading(result: xr.Dataset) -> str:
    place = ", ".join(filter(None, (result.attrs["place"], result.attrs.get("scenario"))))
    return f"{place}: {result.attrs['method']}\nSource: {result.attrs['source']}"


def population_lines(result: xr.Dataset) -> str:
    """The population at the start, the end and each quarter-century between, with its interval."""
    years = result["year"].values
    shown = result["population"].sel(year=[year for year in years if year in (years[0], years[-1]) or year % 25 == 0])
    low, median, high = interval(shown.values, 0.8)
    columns = {"year": [f"{year:g}" for year in shown["year"].values], "population": median}
    if result.sizes["run"] > 1:
        kind = result.attrs.get("interval", "chance")
        columns[f"80% {kind} interval"] = [
            f"{lower:,.0f} to {upper:,.0f}" for lower, upper in zip(low, high, strict=True)
        ]
    return pd.DataFrame(columns).to_string(index=False, float_format="{:,.0f}".format)
