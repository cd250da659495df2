"""What the catalogue says of a place, and the way from its files to a `Place`, which is taken once."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from data import sources
from data.areas.boundaries import Boundaries, read_boundaries
from data.areas.study import TableRead
from data.cache import Arrays, converted, is_converted
from data.counts import Choices, Counts, read_counts
from data.forecast.history import history_of
from data.forecast.place import Place
from data.places import packing
from engine.forecast.history import History

_VERSION = 3  # raise it when a conversion changes

Named = tuple[History, Sequence[str]]  # with the names of its areas


def counts_in(files: Sequence[str], **choices: object) -> Counts:
    contents = {name.rpartition("/")[2]: sources.find(name).read_bytes() for name in files}
    return read_counts(contents, Choices.of(choices))


def read_plainly(ready: "Ready") -> Named:
    counts = counts_in([name for name in ready.files if name != ready.map])
    kept = [at for at, region in enumerate(counts.regions) if ready.within in ("", region)]
    areas, names, regions = ([labels[at] for at in kept] for labels in (counts.areas, counts.names, counts.regions))
    table = counts.table[counts.table["area"].isin(areas)]
    return history_of(table, areas, regions if len(set(regions)) > 1 else ())[0], names


def draw_plainly(ready: "Ready", areas: Sequence[str], names: Sequence[str]) -> Boundaries:
    on_map = [ready.names_on_map.get(name, name) for name in names]
    return read_boundaries(sources.find(ready.map).read_bytes(), areas, ready.map, on_map)


@dataclass(frozen=True, eq=False)
class Ready:
    title: str
    divisions: str  # such as "council areas"
    country: str
    source: str
    day: str  # on which people are counted
    folders: Sequence[str] = ()  # of data/sources.toml
    map: str = ""
    names_on_map: Mapping[str, str] = field(default_factory=dict)  # where they differ from the counts'
    within: str = ""  # keep only the areas of this region
    notes: Sequence[str] = ()
    derived: frozenset[int] = frozenset()  # years whose ages are no counts, and are never scored
    generated: bool = False
    read: Callable[["Ready"], Named] = read_plainly
    draw: Callable[["Ready", Sequence[str], Sequence[str]], Boundaries | None] = draw_plainly

    @property
    def label(self) -> str:
        return f"{self.title}, {self.divisions}"

    @property
    def files(self) -> list[str]:
        return [name for folder in self.folders for name in sources.files_of(folder)]

    def is_at_hand(self) -> bool:
        """Whether its own files need no download."""
        return is_converted(self._key("map")) or all(map(sources.is_local, self.folders))

    def counted(self) -> Named:
        return packing.named_history(converted(self._key("counts"), lambda: packing.of_history(*self.read(self))))

    def place(self) -> Place:
        history, names = self.counted()

        def draw() -> Arrays:
            return packing.of_boundaries(self.draw(self, history.areas, names) if self.map or self.generated else None)

        drawn = converted(self._key("map"), draw)
        content = (
            f"{np.count_nonzero(history.totals[-1]):,} {self.divisions} on {self.day}, "
            f"at {len(history.years)} dates from {history.years[0]} to {history.launch}"
        )
        read = TableRead("population", re.split(r" \(|,", self.source)[0], content)
        boundaries = packing.boundaries(drawn, names)
        return Place(
            self.title,
            self.source,
            history,
            tuple(names),
            boundaries,
            self.country,
            (read,),
            (*self.notes,),
            self.derived,
        )

    def _key(self, part: str) -> str:
        return f"{self.label}:{part}:{','.join(map(sources.fingerprint, self.folders))}:{_VERSION}"
