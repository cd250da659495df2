"""The UN's revisions of 2012, 2015 and 2017 and their 80% bands, against the estimates of its 2024 revision.

python -m benchmarks.un_record
"""

import pandas as pd

from benchmarks.forecast.countries import checks_folder
from data.wpp import FIRST_YEAR, countries, load_country
from data.wpp.track_record import SIZES, Record, size_of

BASE_YEARS = {2012: 2010, 2015: 2015, 2017: 2015}  # each revision's last estimate
OUTCOME_YEARS = (2015, 2020)  # 2025 was still a projection in 2024


def outcomes(folder):
    """A row for each revision, country and later year. A band of no width was not published."""
    happened = {place.code: load_country(place.key, 2024).annual_population for place in countries(2024)}
    rows = []
    for revision, base in BASE_YEARS.items():
        estimated, medium = (
            sum(_totals(folder / f"wpp{revision}" / f"pop{sex}{part}.txt") for sex in "FM") for part in ("", "projMed")
        )
        low, high = (_totals(folder / f"wpp{revision}" / f"popproj80{bound}.txt") for bound in "lu")
        for code in medium.index.intersection(low.index).intersection(list(happened)):
            start = estimated.at[code, str(base)], happened[code][base - FIRST_YEAR]
            for year in (year for year in OUTCOME_YEARS if year > base):
                said = (table.at[code, str(year)] for table in (medium, low, high))
                rows.append((revision, code, year - base, *start, *said, happened[code][year - FIRST_YEAR]))
    columns = ["revision", "code", "horizon", "base", "revised_base", "medium", "low", "high", "observed"]
    table = pd.DataFrame(rows, columns=columns).query("high > low")
    return table.assign(size=table["base"].map(size_of))


def record(rows):
    """Also for growth alone: as if the revision had known the base that the UN now gives."""
    as_published = rows["observed"]
    from_own_base = as_published * rows["base"] / rows["revised_base"]
    scores = [
        (
            round(100 * (rows["medium"] / outcome - 1).abs().median(), 1),
            round(100 * outcome.between(rows["low"], rows["high"]).mean()),
        )
        for outcome in (as_published, from_own_base)
    ]
    return Record(rows["code"].nunique(), *scores[0], *scores[1])


def records(table):
    """What data/wpp/track_record.py holds."""
    of_sizes = {"all": table} | {size: table[table["size"] == size] for size in SIZES.values()}
    return {
        (size, int(years)): record(rows) for size, some in of_sizes.items() for years, rows in some.groupby("horizon")
    }


def _totals(path):
    table = pd.read_csv(path, sep="\t", encoding="latin-1")
    cells = table.drop_duplicates(table.columns.intersection(["country_code", "age"]))
    return 1000 * cells.groupby("country_code").sum(numeric_only=True)


def main():
    table = outcomes(checks_folder() / "un-revisions")
    by_revision = {key: record(rows) for key, rows in table.groupby(["revision", "horizon"])}
    for found in by_revision, records(table):
        print(pd.DataFrame(found.values(), pd.MultiIndex.from_tuples(found)).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
