"""Japan's prefectures, in thousands of people. Counts before 2020 have no sexes."""

import warnings

import pandas as pd

from data import sources
from data.forecast.history import history_of
from data.places.ready import WHOLE, Named, by_code, counts_among, counts_in

_EARLIER = "poptotal1970_2024lst"
_YEARS = range(2001, 2020)  # earlier ones lack a band, and later ones are better in the other files


def read() -> dict[str, Named]:
    import rdata  # slow to import, and needed once

    with warnings.catch_warnings(action="ignore"):  # about R classes that are of no use here
        by_name = rdata.read_rda(sources.find(f"japan/{_EARLIER}.RData"))[_EARLIER]
    codes = [f"{number + 1:02d}" for number in range(len(by_name))]  # they stand in the order of their codes
    rows = pd.concat(own.assign(code=code) for code, own in zip(codes, by_name.values(), strict=True))
    earlier = counts_among(rows[rows["year"].isin(_YEARS)].dropna(), _EARLIER, unit="thousands")
    later = counts_in([name for name in sources.files_of("japan") if name.endswith(".json")], unit="thousands")
    return {WHOLE: (history_of(pd.concat(map(by_code, (earlier, later))), codes)[0], list(map(str, by_name)))}
