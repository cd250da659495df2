"""Runs of one place side by side, as sentences, figures and tables. The page, the command and the report read this."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import compare
from components.answers import COVERAGE, estimate_in, nearest_year, shown_years
from components.areas.choice import chosen_result, common_choices, selection_of
from components.compare import Named, are_paired, difference, of_one_place
from components.formatting import in_a_row, is_count, number, sentence_case, span
from engine.answers import AGE_RANGES, FLOWS, Answer, Query
from engine.errors import InputError
from engine.summaries import QUANTILES, interval, quantiles

MOST_COMPARED = 6
_BOUNDS = {"median": 0.5, "low_80": 0.1, "high_80": 0.9, "low_95": 0.025, "high_95": 0.975}


def named(results: Iterable[tuple[str, xr.Dataset]]) -> list[Named]:
    """Namesakes are numbered."""
    runs, uses = [], Counter[str]()
    for name, result in results:
        if "population" not in result or "pyramid" not in result:
            raise InputError(f"“{name}” is no projection, so it cannot be compared. Leave it out.")
        uses[name] += 1
        runs.append(Named(name + f" ({uses[name]})" * (uses[name] > 1), result))
    return runs


@dataclass(frozen=True, eq=False)
class Comparison:
    """The first run is the baseline. `areas` are tokens, as `common_choices` has them; none means the whole."""

    runs: Sequence[Named]
    areas: Sequence[str] = ()
    question: Query = field(default_factory=Query)
    wanted_year: float | None = None

    @cached_property
    def shown(self) -> list[Named]:
        """The runs of the chosen areas."""
        if not self.areas:
            return list(self.runs)
        return [Named(run.name, chosen_result(run.result, self.areas), run.result) for run in self.runs]

    @cached_property
    def choices(self) -> dict[str, str]:
        return common_choices([run.result for run in self.runs])

    @property
    def place(self) -> str:
        return compare.place_of(self.shown)

    @cached_property
    def years(self) -> np.ndarray:
        """Those that all runs have."""
        return compare.common_years(self._answers)

    @property
    def year(self) -> float:
        """The one that is wanted, or else the last."""
        return nearest_year(self.years, self.wanted_year or self.years[-1])

    @property
    def title(self) -> str:
        return f"{self.place}: {self._answers[0].what} in {len(self.runs)} runs, to {self.year:g}"

    @property
    def sentences(self) -> list[str]:
        """The baseline's figure, and then each other run's with its difference."""
        if not self.years.size:
            return []
        first, base = self._answers[0], self.runs[0].name
        whole, (median, bounds) = is_count(first.unit), estimate_in(first, self.year)
        band = f" ({COVERAGE:.0%} band: {bounds})" * bool(bounds)
        said = [f"{self.place}, {first.what} in {self.year:g}: “{base}” gives {median}{band}."]
        for run, found, gaps in zip(self.runs[1:], self._answers[1:], self._differences, strict=True):
            low, gap, high = interval(gaps.sel(year=self.year).values, COVERAGE).tolist()
            sign, (more, less) = -1 if gap < 0 else 1, ("more", "fewer") if whole else ("higher", "lower")
            size, ends = number(abs(gap), whole=whole), sorted((sign * low, sign * high))
            words = "the same" if size == "0" and low == high else f"{size} {less if gap < 0 else more}"
            notes = [span(ends[0], ends[1], abs(gap), whole)] * (high > low)
            notes += ["not paired"] * (not are_paired(run, self.runs[0]))
            detail = f" ({'; '.join(notes)})" * bool(notes)
            # The median of the differences is not the difference of the medians.
            link = "and run by run" if gaps.sizes["run"] > 1 else "which is"
            said.append(f"“{run.name}” gives {estimate_in(found, self.year)[0]}, {link} {words}{detail}.")
        return said

    @property
    def pairing(self) -> list[str]:
        return compare.pairing(self.runs)

    @property
    def assumptions(self) -> dict[str, list[str]]:
        """By run, what not all of them share."""
        return dict(zip((run.name for run in self.runs), compare.own_assumptions(self.runs), strict=True))

    @property
    def shared_assumptions(self) -> list[str]:
        first, *others = (run.result.attrs.get("assumptions", ()) for run in self.runs)
        return [line for line in first if all(line in lines for lines in others)]

    @property
    def elsewhere(self) -> str:
        """What to say where the runs are not of one place."""
        others = [f"“{run.name}”" for run in self.runs[1:] if not of_one_place(run.result, self.runs[0].result)]
        verb = "are" if others[1:] else "is"
        return f"{in_a_row(others)} {verb} of another place than “{self.runs[0].name}”." * bool(others)

    @property
    def warnings(self) -> list[str]:
        """Each once, with the runs that it is about unless that is all."""
        about: dict[str, list[str]] = {}
        for run in self.runs:
            for warning in run.result.attrs.get("warnings", ()):
                about.setdefault(warning, []).append(run.name)
        return [f"{in_a_row(names)}: " * (len(names) < len(self.runs)) + text for text, names in about.items()]

    @property
    def generated(self) -> bool:
        return any(run.result.attrs.get("generated") for run in self.runs)

    def overlaid(self) -> go.Figure:
        return compare.overlaid_fans(self.shown, self.question)

    def differences(self) -> go.Figure | None:
        return compare.difference_fans(self.shown, self.question)

    def by_year(self) -> tuple[list[str], list[list[str]]]:
        """A header and rows for readers: each run and its difference, in the first, some round and the last years."""
        years = sorted({*shown_years(self.years[self.years <= self.year])} if len(self.years) > 1 else {self.year})

        def row(name: str, cells: Iterable[tuple[str, str]]) -> list[str]:
            return [name, *(value + f" ({bounds})" * bool(bounds) for value, bounds in cells)]

        rows, whole = [], is_count(self._answers[0].unit)
        for run, found, gaps in zip(self.runs, self._answers, [None, *self._differences], strict=True):
            rows.append(row(run.name, (estimate_in(found, year) for year in years)))
            if gaps is not None:
                rows.append(row("difference", (compare.gap_words(gaps.sel(year=at).values, whole) for at in years)))
        return [sentence_case(self._answers[0].what), *(f"{year:g}" for year in years)], rows

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tidy ones: all figures of the whole, the people of every region and area, and each run's assumptions."""
        lines = [(name, line) for name, own in self.assumptions.items() for line in own]
        lines += [("all", line) for line in (*self.shared_assumptions, *self.warnings)]
        about = [
            (run.name, *(str(run.result.attrs[key]) for key in ("place", "method", "source", "command")))
            for run in self.runs
        ]
        return {
            "comparison": pd.concat(self._rows(), ignore_index=True),
            "assumptions": pd.DataFrame(lines, columns=["run", "assumption"]),
            "runs": pd.DataFrame(about, columns=["run", "place", "method", "source", "command"]),
        }

    def summary(self) -> dict[str, Any]:
        """What --json prints."""

        def series(per_run: xr.DataArray) -> dict[str, Any]:
            levels = dict(zip(map(str, QUANTILES), quantiles(per_run.values).tolist(), strict=True))
            mean = per_run.values.mean(axis=0, dtype=float).tolist()
            return {"years": per_run["year"].values.tolist(), "mean": mean, "quantiles": levels}

        runs = [
            {
                "name": run.name,
                "paired": None if gaps is None else are_paired(run, self.runs[0]),
                "assumptions": self.assumptions[run.name],
                "population": series(found.per_run),
                "difference": None if gaps is None else series(gaps),
            }
            for run, found, gaps in zip(self.runs, self._answers, [None, *self._differences], strict=True)
        ]
        head = {"place": self.place, "year": self.year, "baseline": self.runs[0].name}
        return head | {"runs": runs, "warnings": self.warnings}

    @cached_property
    def _answers(self) -> list[Answer]:
        return compare.answers_of(self.shown, self.question)

    @cached_property
    def _differences(self) -> list[xr.DataArray]:
        return compare.differences_of(self.shown, self._answers)

    def _rows(self) -> Iterator[pd.DataFrame]:
        whole = pd.DataFrame({"level": ["whole"], "area": "", "name": compare.place_of(self.runs)})
        for quantity in ("population", *AGE_RANGES, *FLOWS):
            try:
                found = compare.answers_of(self.runs, Query(quantity))
            except (InputError, KeyError):  # not every run keeps every age band and flow
                continue
            years = compare.common_years(found)
            people = [one.per_run.sel(year=years).values[:, None] for one in found]
            yield from self._frames(whole.assign(quantity=found[0].what), years, people)
        if len(self.choices) < 2:
            return
        years = compare.common_years(compare.answers_of(self.runs, Query()))
        for key in (key for key in self.choices if key.startswith("@")):
            people = [selection_of(run.result, [key]).people().sel(year=years).values[:, None] for run in self.runs]
            region = {"level": ["region"], "area": "", "name": self.choices[key].removeprefix("All of ")}
            yield from self._frames(pd.DataFrame(region).assign(quantity="population"), years, people)
        first = self.runs[0].result
        codes = selection_of(first, [key for key in self.choices if not key.startswith("@")]).areas
        for some in (list(codes[at : at + 200]) for at in range(0, len(codes), 200)):
            by_area = (run.result["area_population"].sel(year=years, area=some).values for run in self.runs)
            labels = {"level": "area", "area": some, "name": first["area_name"].sel(area=some).values}
            people = [each.sum(axis=-1, dtype=float).swapaxes(1, 2) for each in by_area]
            yield from self._frames(pd.DataFrame(labels).assign(quantity="population"), years, people)

    def _frames(self, labels: pd.DataFrame, years: np.ndarray, people: list[np.ndarray]) -> Iterator[pd.DataFrame]:
        """`people` has each run's, by seeded run, label and year."""

        def bounds(values: np.ndarray, prefix: str = "") -> dict[str, np.ndarray]:
            levels = quantiles(values, list(_BOUNDS.values())).reshape(len(_BOUNDS), -1)
            return {prefix + name: level for name, level in zip(_BOUNDS, levels, strict=True)}

        rows, base = labels.merge(pd.DataFrame({"year": years}), "cross"), self.runs[0]
        yield rows.assign(run=base.name, **bounds(people[0]))
        for run, own in zip(self.runs[1:], people[1:], strict=True):
            gaps = bounds(difference(run, base, own, people[0]), "difference_")
            yield rows.assign(run=run.name, **bounds(own), **gaps, paired="yes" if are_paired(run, base) else "no")
