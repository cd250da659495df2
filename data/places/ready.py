"""What the catalogue says of a place, and the way from its files to a `Place`."""

import functools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from data import sources
from data.areas.boundaries import Boundaries
from data.areas.study import TableRead
from data.cache import Arrays, converted, is_converted
from data.counts import Choices, Counts, read_counts
from data.counts.refining import finest_table
from data.forecast.history import history_of
from data.forecast.place import Place
from data.home import cache_folder
from data.places import maps, national, packing
from engine.forecast.history import ObservedCounts

_VERSION = 9  # raise it when a conversion changes

Named = tuple[ObservedCounts, Sequence[str]]  # with the names of its areas
Audited = tuple[ObservedCounts, Sequence[str], Sequence[str]]  # and with the warnings of the reading
WHOLE = ""


@dataclass(frozen=True, eq=False)
class Dataset:
    """Counts that are converted together, once. A dataset of many countries gives each under its ISO code."""

    name: str
    folders: Sequence[str]  # of data/sources.toml
    read: Callable[[], Mapping[str, Named | Audited]]
    origins: Callable[[], Mapping[str, str]] = dict  # whom the publisher names for each member

    @property
    def key(self) -> str:
        return f"{self.name}:{','.join(map(sources.fingerprint, self.folders))}:{_VERSION}"

    def is_at_hand(self) -> bool:
        """Whether it needs no download."""
        return is_converted(self.key) or all(map(sources.is_local, self.folders))

    def members(self) -> list[str]:
        return list(_members(self, cache_folder("converted")))

    def counted(self, member: str = WHOLE) -> Named:
        return packing.named_history(_members(self, cache_folder("converted"))[member])

    def origin(self, member: str) -> str:
        return str(_members(self, cache_folder("converted"))[member]["origin"])

    def warnings(self, member: str) -> list[str]:
        return _members(self, cache_folder("converted"))[member]["warnings"].tolist()


@functools.lru_cache(maxsize=2)  # the places of one dataset are often asked for in a row
def _members(dataset: Dataset, home: Path) -> dict[str, Arrays]:
    return packing.members(converted(dataset.key, lambda: packing.of_members(dataset.read(), dataset.origins())))


def counts_in(files: Sequence[str], **choices: object) -> Counts:
    contents = {name.rpartition("/")[2]: sources.find(name).read_bytes() for name in files}
    return read_counts(contents, Choices.of(choices))


def counts_among(rows: pd.DataFrame, file: str, of: str = "people", **choices: object) -> Counts:
    """Of some of a file's rows, such as one country's."""
    return read_counts({file.rpartition("/")[2]: rows.to_parquet(index=False)}, Choices.of(choices), of)


def by_code(counts: Counts) -> pd.DataFrame:
    """Its table, with codes for the areas."""
    table = finest_table(counts)
    return table.assign(area=table["area"].cat.rename_categories(counts.codes).astype(str))


def plainly(name: str, folder: str, within: str = "", **choices: object) -> Dataset:
    """All of a folder's tables, as the reader finds them. `within` keeps only the areas of that region."""

    def read() -> dict[str, Named]:
        counts = counts_in([file for file in sources.files_of(folder) if not file.endswith("json")], **choices)
        return {WHOLE: named_in(counts, within)}

    return Dataset(name, [folder], read)


def named_in(counts: Counts, within: str = "") -> Named:
    kept = [at for at, region in enumerate(counts.regions) if within in ("", region)]
    areas, names, regions = ([labels[at] for at in kept] for labels in (counts.areas, counts.names, counts.regions))
    return history_from(counts, areas, regions if len(set(regions)) > 1 else ()), names


def history_from(counts: Counts, areas: Sequence[str], regions: Sequence[str] = ()) -> ObservedCounts:
    """Of these areas alone."""
    table = finest_table(counts)
    return history_of(table[table["area"].isin(areas)], areas, regions)[0]


def spliced(earlier: ObservedCounts, later: ObservedCounts) -> ObservedCounts:
    """Of the same areas. The later dates replace or extend the earlier, in the bands that both have."""
    ages = np.intersect1d(earlier.ages, later.ages)
    kept = earlier.at_dates(~np.isin(earlier.years, later.years))
    years = np.concatenate([kept.years, later.years])
    people = np.concatenate(
        [np.add.reduceat(one.people, one.ages.searchsorted(ages), axis=-1) for one in (kept, later)]
    )
    sexless = earlier.sexless.difference(later.years.tolist()) | later.sexless
    coarser = {
        int(year): np.intersect1d(ages, one.coarser[year])
        for one in (kept, later)
        for year in one.years
        if year in one.coarser
    }
    people = people[years.argsort()]
    return replace(earlier, years=np.sort(years), ages=ages, people=people, sexless=sexless, coarser=coarser)


def of_areas(named: Named, kept: np.ndarray) -> Named:
    history, names = named
    return history.of_areas(kept), np.array(names)[kept].tolist()


@dataclass(frozen=True, eq=False)
class Ready:
    title: str
    divisions: str  # such as "council areas"
    country: str
    source: str  # the credit, with its licences
    day: str  # on which people are counted, if it is known
    year: int  # of the last counts
    fineness: int  # how many such areas the whole country has
    dataset: Dataset
    member: str = WHOLE  # of the dataset
    select: Callable[[Named], Named] | None = None  # its areas, from the dataset's
    map: str = ""
    code_on_map: str = ""  # the property that holds an area's code
    area_on_map: Callable[[str], str] = str  # from that code to the area's
    draw: Callable[["Ready", Sequence[str]], Boundaries | None] | None = None
    terms: str = "They may be reused with credit."
    notes: Sequence[str] = ()
    projected: bool = False  # the figures may be the publisher's projections
    part: bool = False  # of its country
    generated: bool = False

    @property
    def label(self) -> str:
        return f"{self.title}, {self.divisions}"

    @property
    def rank(self) -> tuple[int, int, bool]:
        """Of places that cover an area the least comes first: the finer, and of about equally fine ones the newer."""
        return -round(math.log2(self.fineness)), -self.year, self.projected

    @property
    def folders(self) -> list[str]:
        return list(dict.fromkeys([*self.dataset.folders, *filter(None, [self.map.rpartition("/")[0]])]))

    @property
    def files(self) -> list[str]:
        counts = [name for folder in self.dataset.folders for name in sources.files_of(folder)]
        return list(dict.fromkeys([*counts, *filter(None, [self.map])]))

    def is_at_hand(self) -> bool:
        """Whether its own files need no download."""
        return self.dataset.is_at_hand() and (not self.map or maps.is_at_hand(self.map, self.code_on_map))

    def counted(self) -> Named:
        named = self.dataset.counted(self.member)
        return self.select(named) if self.select else named

    def outlines(self, areas: Sequence[str]) -> maps.Outlines:
        """In longitude and latitude, of those areas that have any."""
        return maps.outlines(self.map, self.code_on_map, areas, self.area_on_map) if self.map else {}

    def place(self, counted: Named | None = None) -> Place:
        """From the pinned counts, or from newer ones of the same areas."""
        history, names = counted or self.counted()
        first, last, dates = history.years[0], history.launch, len(history.years)
        when = f"at {dates} dates from {first} to {last}" if dates > 1 else f"in {last}"
        content = (
            f"{np.count_nonzero(history.totals[-1]):,} {self.divisions}{f' on {self.day},' * bool(self.day)} {when}"
        )
        read = TableRead("population", re.split(r" \(|,", self.source)[0], content)
        provenance, warnings, growth = [] if self.generated else [self._provenance(last)], [], np.zeros(0)
        if not (self.generated or self.part) and (self.projected or last < national.RECENT):
            growth, said = national.growth_since(self.country, last)
            provenance += said
            warnings = national.disagreement(self.country, last, history.totals[-1].sum())
        return Place(
            self.title,
            self.source,
            history,
            tuple(names),
            self._boundaries(history.areas, names),
            self.country,
            (read,),
            (*provenance, *self.notes),
            provenance=tuple(provenance),
            warnings=(*warnings, *self.dataset.warnings(self.member)),
            known_growth=tuple(growth.tolist()),
        )

    def _provenance(self, year: int) -> str:
        kind = (
            "Most such figures are not counted, but projected by their publisher from an older census."
            if self.projected
            else "They are the office's own counts or estimates, and no projection."
        )
        origin = self.dataset.origin(self.member)
        named = f' The publisher gives their source as "{origin}".' * bool(origin)
        return f"The last counts are of {f'{self.day} {year}'.strip()}. {kind}{named} {self.terms}"

    def _boundaries(self, areas: Sequence[str], names: Sequence[str]) -> Boundaries | None:
        if not self.map and not self.draw:
            return None

        def drawn() -> Arrays:
            return packing.of_boundaries(
                self.draw(self, areas) if self.draw else maps.drawn(self.outlines(areas), areas)
            )

        checksum = sources.sources()[self.map].sha256[:16] if self.map else ""
        return packing.boundaries(converted(f"{self.label}:map:{checksum}:{self.dataset.key}", drawn), names)
