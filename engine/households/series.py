"""The series that a result can be asked for, in total or for each group of an attribute."""

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr

from engine.households.tally import FLOWS, STOCKS


@dataclass(frozen=True)
class Series:
    what: str
    unit: str
    counted_under: str = ""  # whose attributes place it in a group, where that is not plain


SERIES = {
    "population": Series("population", "People"),
    "households": Series("households", "Private households", "the head"),
    "mean_household_size": Series("mean household size", "People per private household", "the head"),
    "share_65_plus": Series("share aged 65+", "% of people"),
    "births": Series("births", "Births a year", "the mother"),
    "deaths": Series("deaths", "Deaths a year"),
    "net_migration": Series("net migration", "People a year"),
    "arrivals": Series("arrivals from outside", "People a year"),
    "departures": Series("departures to outside", "People a year"),
    "persons_marrying": Series("people marrying", "People a year"),
    "persons_divorcing": Series("people divorcing", "People a year"),
}


def available(result: xr.Dataset) -> dict[str, Series]:
    """The model's own series, and the outside models' indicators."""
    indicators = result["indicator"].values.tolist() if "indicator" in result else []
    return SERIES | {f"indicator: {name}": Series(name, "Mean per person") for name in indicators}


def attributes(result: xr.Dataset) -> list[str]:
    return list(dict.fromkeys(result["group_attribute"].values.tolist()))


def total(result: xr.Dataset, name: str) -> xr.DataArray:
    """By run and time."""
    if name not in SERIES:
        return result["indicators"].sel(indicator=name.removeprefix("indicator: "), drop=True)
    return _derived(name, result.__getitem__)


def by_group(result: xr.Dataset, name: str, attribute: str | None = None) -> xr.DataArray:
    """By run, time and group, of one attribute or of all. The coordinate `group_label` names the groups."""
    groups = result[[key for key in result if str(key).startswith("group_")]]
    if attribute is not None:
        groups = groups.isel(group=result["group_attribute"].values == attribute)

    def counts(count: str) -> xr.DataArray:
        kind = "stock" if count in STOCKS else "flow"
        return groups[f"group_{kind}s"].sel({kind: count}, drop=True)

    if name not in SERIES:
        return groups["group_indicators"].sel(indicator=name.removeprefix("indicator: "), drop=True)
    return _derived(name, counts)


def _derived(name: str, counts: Callable[[str], xr.DataArray]) -> xr.DataArray:
    if name in (*STOCKS, *FLOWS):
        return counts(name)
    if name == "mean_household_size":
        return counts("household_members") / counts("households").where(counts("households") > 0)
    return 100 * counts("aged_65_plus") / counts("population").where(counts("population") > 0)
