"""Replay one run of whole people as persons. It only watches the counts, so asking for it changes none of them."""

from collections import defaultdict

import numpy as np

from engine.country.assumptions import INTERVAL, MOTHER_GROUPS
from engine.country.population import Exit, Pool
from engine.draws import Array
from engine.summaries import FEMALE

ENTRIES = ("start", "birth", "immigration")
EXITS = ("alive", "death", "emigration")
NONE = -1  # no known mother, or no exit

_NOBODY = np.empty(0, dtype=np.int32)


class LifeHistories:
    """Each cell holds its persons' ids in random order, so that its last few are a random pick."""

    def __init__(self, start: Array, year: int, step: int, slots_per_step: int, random: np.random.Generator) -> None:
        self._year, self._step, self._slots_per_step, self._random = year, step, slots_per_step, random
        slots = start.shape[-1]
        self._cells: dict[Pool, list[list[np.ndarray]]] = defaultdict(lambda: [[_NOBODY] * slots for _ in range(2)])
        self._persons = 0
        self._entries: list[np.ndarray] = []
        self._exits: list[tuple[np.ndarray, int, int]] = []
        self._enter(Pool.RESIDENT, start, "start", year)

    def columns(self) -> dict[str, np.ndarray]:
        """One value per person, in order of id. Years are those in which an event's step begins."""
        sex, birth_year, mother, entry_year, entry = np.concatenate(self._entries, axis=1)
        exit_year, cause = np.full(self._persons, NONE, dtype=np.int16), np.zeros(self._persons, dtype=np.int8)
        for persons, year, kind in self._exits:
            exit_year[persons], cause[persons] = year, kind
        return {
            "sex": sex.astype(np.int8),
            "birth_year": birth_year.astype(np.int16),
            "mother": mother,
            "entry_year": entry_year.astype(np.int16),
            "entry": entry.astype(np.int8),
            "exit_year": exit_year,
            "exit": cause,
        }

    def bear(self, by_mothers_group: Array, by_sex: Array) -> None:
        width = INTERVAL // self._step * self._slots_per_step
        pools = [cells[FEMALE] for pool, cells in self._cells.items() if pool is not Pool.NEWBORN]
        mothers = [_NOBODY]
        for group, babies in enumerate(by_mothers_group.astype(int), MOTHER_GROUPS.start):
            women = np.concatenate([cell for cells in pools for cell in cells[group * width : (group + 1) * width]])
            # As in the counts, a woman has one trial for each year of the step.
            mothers.append(women[self._random.choice(women.size * self._step, babies, replace=False) // self._step])
        shuffled = self._random.permutation(np.concatenate(mothers))
        self._enter(Pool.NEWBORN, by_sex[:, None], "birth", self._year + self._step, shuffled)

    def immigrate(self, pool: Pool, counts: Array, years_ahead: int) -> None:
        self._enter(pool, counts, "immigration", self._year + self._step + years_ahead)

    def remove(self, pool: Pool, counts: Array, cause: Exit) -> None:
        leavers = [self._take(pool, sex, slot, count) for sex, slot, count in _occupied(counts)]
        self._exits.append((np.concatenate([_NOBODY, *leavers]), self._year, EXITS.index(cause)))

    def move(self, source: Pool, target: Pool, counts: Array) -> None:
        for sex, slot, count in _occupied(counts):
            self._put(target, sex, slot, self._take(source, sex, 0 if source is Pool.NEWBORN else slot, count))

    def age(self, pool: Pool) -> None:
        for sex, cells in enumerate(self._cells[pool]):
            cells.insert(0, _NOBODY)
            self._put(pool, sex, len(cells) - 2, cells.pop())

    def end_step(self) -> None:
        self._year += self._step

    def _enter(self, pool: Pool, counts: Array, entry: str, ages_in: int, mothers: np.ndarray | int = NONE) -> None:
        """Make persons whose slots give their ages in the year `ages_in`."""
        sex, slot = np.divmod(np.repeat(np.arange(counts.size), counts.astype(int).ravel()), counts.shape[-1])
        birth_year = ages_in - self._step * (slot // self._slots_per_step + 1)
        # A design that holds an infant immigrant's age still can bring it in early; its record starts at its birth.
        columns = (sex, birth_year, mothers, np.maximum(birth_year, self._year), ENTRIES.index(entry))
        self._entries.append(np.array(np.broadcast_arrays(*columns), dtype=np.int32))
        for cell_sex, cell_slot, count in _occupied(counts):
            self._put(pool, cell_sex, cell_slot, np.arange(self._persons, self._persons + count, dtype=np.int32))
            self._persons += count

    def _take(self, pool: Pool, sex: int, slot: int, count: int) -> np.ndarray:
        cells = self._cells[pool][sex]
        cells[slot], taken = cells[slot][:-count], cells[slot][-count:]
        return taken

    def _put(self, pool: Pool, sex: int, slot: int, persons: np.ndarray) -> None:
        cells = self._cells[pool][sex]
        cells[slot] = np.concatenate([cells[slot], persons])
        self._random.shuffle(cells[slot])


def _occupied(counts: Array) -> list[tuple[int, int, int]]:
    sexes, slots = np.nonzero(counts)
    return list(zip(sexes.tolist(), slots.tolist(), counts[sexes, slots].astype(int).tolist(), strict=True))
