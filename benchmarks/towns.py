"""Whether the search leads the 500 largest towns of the countries with outlines to their areas, and how fast.

A town is confirmed if evidence that did not place it names the same area, and none of that names another:
- outline: GeoNames' code placed it, and its point lies within the area's outline;
- nearest outline: the same, but the point lies in no outline, off a coast or across the country's border;
- other towns: the points of most other towns with its region's code in GeoNames lie in or nearest to the area;
- name: its code or its point alone places it, and of the areas around it this is the one that is named after it;
- only area: the country has no other.
Each town that is contradicted, or that nothing can judge, is listed.
"""

import time
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.path import Path

from data.places import directory, search, towns
from data.places.catalogue import PLACES
from data.places.names import is_city

LARGEST = 500
AROUND_KM = 25  # a namesake further from the town is one by chance
NESTING = 0.85  # the share of towns that agree with their code's others, for codes to lie within areas


def coded_towns() -> pd.DataFrame:
    """With GeoNames' codes at three levels, each made unique by those above it."""
    table = towns.towns().copy()
    levels = ["first", "second", "third"]
    for at, level in enumerate(levels, 1):
        table[f"code {at}"] = table[levels[:at]].agg("/".join, axis=1).where(table[level] != "")
    return table


def by_other_towns(own: pd.DataFrame, held: pd.Series) -> pd.Series:
    """The area of most other towns with each town's code, at the widest level whose codes lie within areas."""
    for level in ("code 1", "code 2", "code 3"):
        said = {}
        for _, group in held.groupby(own[level]):
            for town, area in group.items():
                if others := Counter(group) - Counter([area]):
                    said[town] = max(others, key=others.__getitem__)
        if said and np.mean([held[town] == area for town, area in said.items()]) >= NESTING:
            return pd.Series(said)
    return pd.Series(dtype=str)


class Witnesses:
    """Of one place's towns."""

    def __init__(self, key: str, own: pd.DataFrame) -> None:
        self.areas, self.outlines = directory.areas_of(key), directory.outlines_of(key)
        self.coded = towns.by_code(own, self.areas, towns.located(PLACES[key].country, [key]).get(key, {}))
        # By their points alone, or a town could vouch for itself through those that follow its code.
        points = own[["east", "north"]].to_numpy()
        self.km = km = pd.DataFrame(
            {code: towns.km_to(points, rings) for code, rings in self.outlines.items()}, own.index
        )
        self.others = by_other_towns(own, km[km.min(axis=1) <= AROUND_KM].idxmin(axis=1))

    def of(self, town: Any, answer: str) -> dict[str, set[str]]:
        """The areas that each kind of evidence allows, without the kinds that led to the `answer`."""
        if len(self.areas) == 1:
            return {"only area": {self.areas[0].code}}
        point = town.east, town.north
        km = self.km.loc[town.Index].to_dict()
        around = [area for area in self.areas if km.get(area.code, np.inf) <= AROUND_KM]
        within = {
            area.code
            for area in around
            if sum(Path(ring).contains_point(point) for ring in self.outlines[area.code]) % 2
        }
        drawn = within or {min(km, key=km.__getitem__)}
        named = towns.named_after(town, around)
        named = [area for area in named if is_city(area.name)] or named
        said = {"name": {named[0].code} if len(named) == 1 else set()}
        if town.Index in self.coded:
            said = {"outline" if within else "nearest outline": drawn} | said
        else:
            others = {self.others[town.Index]} if town.Index in self.others else set()
            if answer in drawn:
                said = {"other towns": others} | said
            elif answer in {area.code for area in towns.named_after(town, around)}:
                said = {"other towns": others}  # its name overruled the outline
        return {kind: codes for kind, codes in said.items() if codes}


def verdicts() -> pd.DataFrame:
    table, rows, witnesses = coded_towns(), [], {}
    outlined = {ready.country for ready in PLACES.values() if ready.map}
    taken = set()  # by a larger town of the same name, which rightly comes first
    for town in table[table["country"].isin(outlined)].head(LARGEST).itertuples():
        text = f"{town.name} {town.first if town.country == 'USA' else ''} {town.country}"
        found = (one for one in search.search(text) if "/" in one.input and one.note and (text, one.input) not in taken)
        if (match := next((one for one in found if PLACES[one.place].map), None)) is None:
            rows.append((town.name, town.country, "", "not found", ""))
            continue
        taken.add((text, match.input))
        key, code = match.input.split("/")
        if key not in witnesses:
            witnesses[key] = Witnesses(key, table[table["country"] == town.country])
        said = witnesses[key].of(town, code)
        against = [kind for kind, codes in said.items() if code not in codes]
        verdict = "contradicted" if against else "confirmed" if said else "not judged"
        rows.append((town.name, town.country, match.name, verdict, next(iter(against or said), "")))
    return pd.DataFrame(rows, columns=["town", "country", "area", "verdict", "evidence"])


def main() -> None:
    search.prepare()
    table = verdicts()
    print(table[table["verdict"] != "confirmed"].to_string(index=False))
    print(table.groupby(["verdict", "evidence"]).size().to_string())
    print(f"{(table['verdict'] == 'confirmed').mean():.1%} are confirmed.")
    seconds = []
    for name in table["town"].head(100):
        for end in range(1, len(name) + 1):
            began = time.process_time()
            search.suggest(name[:end])
            seconds.append(time.process_time() - began)
    print(f"{len(seconds)} keys: median {np.median(seconds) * 1e3:.1f} ms of CPU, longest {max(seconds) * 1e3:.1f} ms")


if __name__ == "__main__":
    main()
