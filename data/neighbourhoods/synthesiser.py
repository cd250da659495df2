"""A census made ready to draw populations from, and the messages for when it can't be."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from data import limits
from data.neighbourhoods.census import Census
from data.tables import Problem, TableError
from data.tables.bundles import table_key
from data.tables.problems import quoted
from engine.areas.synthesis import agreement
from engine.areas.synthesis.counts import CellCounts
from engine.areas.synthesis.fitting import NoPopulation
from engine.areas.synthesis.population import Synthesis
from engine.errors import InputError

MOST_CELLS_NAMED = 8


class TablesDisagree(TableError):
    def __init__(self, problems: Sequence[Problem], choices: Sequence[str]) -> None:
        super().__init__(problems)
        self.choices = tuple(choices)  # the tables that the others can be reconciled to; none if they differ too much

    @property
    def advice(self) -> str:
        if not self.choices:
            return (
                "These differences are too large to reconcile. Check that all cover the same people, places and year."
            )
        return (
            "Differences this small are usual, since census offices perturb their counts. Choose the table to trust, "
            f"such as --reconcile-to {quoted(self.choices[0])}, and the others are scaled to agree with it."
        )

    def __str__(self) -> str:
        return f"{super().__str__()}\n{self.advice}"


class Synthesiser:
    def __init__(self, census: Census, reconcile_to: str | None = None) -> None:
        self.census = census
        self.reconciliations: list[str] = []  # a sentence for each table that was changed
        self.tables = list(census.tables)  # as they are met: reconciled, if need be
        trusted = None if reconcile_to is None else _position_of(reconcile_to, census)
        found = agreement.disagreements(self.tables)
        small = all(one.is_small and not any(_missing_labels(census, one)) for one in found)
        if found and (trusted is None or not small):
            raise TablesDisagree(list(_explain(census, found)), [table.name for table in self.tables] * small)
        if found and trusted is not None:
            self._reconcile(trusted)
        sample = [census.sample] if census.sample else []
        try:
            weights = [*sample, *census.bandings.overlaps([*self.tables, *sample])]
            self._synthesis = Synthesis(self.tables, weights, _check_size)
        except NoPopulation as error:
            raise self._none_found(error) from None

    @property
    def notes(self) -> list[str]:
        return [*self.census.notes, *self.reconciliations]

    @property
    def is_fitted(self) -> bool:
        """Whether a cycle, a sample or crossing bands call for the slower general method."""
        return self._synthesis.fit is not None

    @cached_property
    def expected(self) -> CellCounts:
        return self._synthesis.expected()

    def draw(self, seed: int, run: int = 0, shuffled: bool = False) -> CellCounts:
        try:
            return self._synthesis.draw(seed, run, shuffled)
        except NoPopulation as error:
            raise self._none_found(error) from None

    def _reconcile(self, trusted: int) -> None:
        published, name = self.census.tables, self.census.tables[trusted].name
        try:
            self.tables = agreement.reconcile(published, trusted, self.census.bandings.attributes, _check_size)
        except NoPopulation as error:
            raise InputError(
                f"No way was found to reconcile the tables to {name}{self._place(error)}. "
                "Choose another table, or correct those cells.",
                "reconcile_to",
            ) from None
        for before, after in zip(published, self.tables, strict=True):
            change = agreement.difference(after, before).populated().values
            if len(change):
                self.reconciliations.append(
                    f"{before.name}: reconciled to {name} in {len(change):,} of its cells. "
                    f"People added: {change[change > 0].sum():,.0f}; removed: {abs(change[change < 0].sum()):,.0f}."
                )

    def _place(self, error: NoPopulation) -> str:
        """Where the search failed: a cell, or what all of many cells have in common."""
        cells = error.cells
        if not len(cells):
            return ""
        common = {name: codes for name, codes in cells.codes.items() if error.is_each or (codes == codes[0]).all()}
        return f" for {self.census.describe(CellCounts(cells.name, common, cells.values), 0)}" if common else ""

    def _none_found(self, error: NoPopulation) -> InputError:
        verdict = "none exists" if error.proven else "the search gave up"
        if self.census.sample:
            cause = (
                f"{self.census.sample.name} rules out every combination that it has no row for. "
                "Add the missing ones with a small weight, merge rare categories, or leave the sample out."
            )
        else:
            cause = "Each two tables agree on their totals, but not all can hold at once. Leave one out, or correct it."
        return InputError(f"No population that meets every table was found{self._place(error)}: {verdict}. {cause}")


def _check_size(cells: int) -> None:
    limits.CELLS.check(cells, "Combining these tables")


def _position_of(wanted: str, census: Census) -> int:
    """A table by its name, with or without a folder and suffix, or by a sheet's name."""
    names = [table.name for table in census.tables]
    if wanted in names:
        return names.index(wanted)
    key = table_key(wanted.replace("\\", "/").rpartition("/")[2])
    for position, name in enumerate(names):
        if key in map(table_key, name.rpartition("/")[2].split(", sheet ")):
            return position
    raise InputError(f"There is no table {quoted(wanted)}. Choose one of {', '.join(names)}.", "reconcile_to")


def _missing_labels(census: Census, found: agreement.Disagreement) -> Iterator[Problem]:
    """A whole area or group that one table lacks is no perturbation: more likely it is spelt in two ways."""
    by_name = {table.name: table for table in census.tables}
    for having, lacking in ((found.first, found.second), (found.second, found.first)):
        for name in (name for name in having.codes if name in census.labels):
            totals = having.sum_to([name])
            absent = ~np.isin(totals.codes[name], by_name[lacking.name].codes[name])
            codes = totals.codes[name][absent & (totals.values > agreement.SMALL_IN_A_CELL)]
            if len(codes):
                listed = ", ".join(quoted(census.labels[name][code]) for code in codes[:4])
                more = f" and {len(codes) - 4:,} more" * (len(codes) > 4)
                cause = f"there is no row for the {name} {listed}{more}, which {having.name} has. Check the spelling."
                yield Problem(lacking.name, None, cause)


def _explain(census: Census, found: Sequence[agreement.Disagreement]) -> Iterator[Problem]:
    for one in found:
        first, second = one.first, one.second
        both = f"{first.name} and {second.name}"
        yield from _missing_labels(census, one)
        for cell in range(min(len(first), MOST_CELLS_NAMED)):
            counts = f"{first.values[cell]:,.0f} against {second.values[cell]:,.0f}"
            cause = f"they disagree on {census.describe(first, cell)}: {counts}"
            yield Problem(both, None, f"{cause}, a difference of {one.differences[cell]:,.0f}.")
        if len(rest := one.differences[MOST_CELLS_NAMED:]):
            yield Problem(both, None, f"they disagree on {len(rest):,} more cells, by {rest.sum():,.0f} people in all.")
