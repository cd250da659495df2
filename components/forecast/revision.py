"""An earlier forecast beside the counts since, and the steps from its figure to the new one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.figure import BLUE, INK, MUTED, VERMILION, caption, figure, values
from components.formatting import MINUS, in_a_row, percent_change, sentence_case

NOTE = (
    "The method is what today's makes of the earlier run's own inputs. These then give way to the new ones in turn: "
    "the plan, the base (the people at the start), fertility, mortality and migration. Each part includes later "
    "births and deaths among the people that it adds. The expected course differs a little from the runs' median."
)
_CAUSES = {"base": "the base population", "plan": "the plan", "method": "the method"}


@dataclass(frozen=True)
class Revision:
    """People on the expected course. The parts add up to `new` less `old`."""

    place: str
    year: int
    old: float
    new: float
    parts: dict[str, float]

    @property
    def change(self) -> int:
        return round(self.new) - round(self.old)

    @property
    def whole_parts(self) -> dict[str, int]:
        """Rounded so that a reader can add them up. A part that is nothing stays so."""
        exact = np.array(list(self.parts.values()))
        whole = exact.round()
        for _ in range(abs(short := self.change - int(whole.sum()))):
            whole[np.where(exact == 0, -np.inf, np.sign(short) * (exact - whole)).argmax()] += np.sign(short)
        return dict(zip(self.parts, map(int, whole), strict=True))

    @property
    def finding(self) -> str:
        if not self.change:
            return f"{self.place} has as many people in {self.year} as in the earlier forecast"
        more = f"{abs(self.change):,} {'more' if self.change > 0 else 'fewer'}"
        return f"{self.place} has {more} people in {self.year} than in the earlier forecast"

    @property
    def sentence(self) -> str:
        ranked = sorted(self.whole_parts.items(), key=lambda part: -abs(part[1]))
        causes = [
            f"{_CAUSES.get(name, name)} {'adds' if people > 0 else 'takes away'} {abs(people):,}"
            for name, people in ranked
            if people
        ]
        figures = f"{self.new:,.0f}" + f" against {self.old:,.0f}" * bool(self.change)
        return f"{self.finding}: {figures} on the expected course." + f" {sentence_case(in_a_row(causes))}." * bool(
            causes
        )


def waterfall(result: xr.Dataset, revision: Revision) -> go.Figure:
    """From the earlier figure, which is the axis's zero: a revision is small beside the people themselves."""
    parts = revision.whole_parts
    names, steps = [*map(sentence_case, parts), "In all"], [*parts.values(), revision.change]
    starts = np.array([0, *np.cumsum(steps[:-2]), 0])
    ends = starts + steps
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "People",
        "y": names,
        "x": steps,
        "base": values(starts),
        "width": 0.62,
        "marker": {"color": [*(BLUE if step > 0 else VERMILION for step in steps[:-1]), INK]},
        "hoverinfo": "skip",
    }
    link = {"type": "line", "layer": "below", "line": {"color": MUTED, "width": 1, "dash": "dot"}}
    label = {"xanchor": "left", "xshift": 3, "showarrow": False}
    low, high = min(ends.min(), 0), max(ends.max(), 0)
    room = max(high - low, 4)
    unit = f"People on the expected course, from the earlier {revision.old:,.0f} to the new {revision.new:,.0f}"
    place = result.assign_attrs(place=revision.place)
    return figure(
        [bars],
        caption(place, "what changed", unit, str(revision.year), NOTE, revision.finding),
        pd.DataFrame(
            {"part": ["old", *parts, "new"], "people": [round(revision.old), *steps[:-1], round(revision.new)]}
        ),
        250,
        showlegend=False,
        margin={"l": 76},
        xaxis={"range": [low - 0.03 * room, low + 1.3 * room], "zeroline": True, "showgrid": True},
        yaxis={"autorange": "reversed", "showgrid": False, "type": "category"},
        shapes=[link | {"x0": int(end), "x1": int(end), "y0": at, "y1": at + 1} for at, end in enumerate(ends[:-1])],
        annotations=[
            label | {"x": int(right), "y": at, "text": f"{step:+,}".replace("-", MINUS) if step else "0"}
            for at, (step, right) in enumerate(zip(steps, np.maximum(starts, ends), strict=True))
        ],
    )


def record(place: str, start: int, own: pd.DataFrame, areas: pd.DataFrame) -> str:
    """At the latest count. `own` has the place's outcomes and `areas` those of its areas; either may be empty."""
    if own.empty and areas.empty:
        return f"{place} has no count after {start} to test the earlier forecast on."
    year, said = max(rows["year"].max() for rows in (own, areas) if len(rows)), []
    for row in own[own["year"] == year].itertuples():
        error = row.forecast / row.observed - 1
        missed = f"{abs(error):.1%} too {'high' if error > 0 else 'low'}" if abs(error) >= 5e-4 else "within 0.1%"
        where = "inside" if row.low_80 <= row.observed <= row.high_80 else "outside"
        band = f", {where} its 80% band" * bool(np.isfinite(row.low_80))
        said.append(f"was {missed} in {year}: it gave {row.forecast:,.0f}, and {row.observed:,.0f} were counted{band}")
    if len(latest := areas[areas["year"] == year]) > 1 or not said:
        held = f", and its 80% bands held {_held(latest, 80)} areas" * bool(latest["low_80"].notna().any())
        said.append(
            f"missed the typical area by {_errors(latest).abs().median():.1%}{f' in {year}' * (not said)}{held}"
        )
    return f"{place}: the earlier forecast, from {start}, " + ". It ".join(said) + "."


def record_card(place: str, own: pd.DataFrame, areas: pd.DataFrame) -> html.Element | None:
    columns: dict[str, pd.Series] = {}
    if len(own):
        own = own.set_index("year")
        columns["Forecast"], columns["Counted"] = (own[name].map("{:,.0f}".format) for name in ("forecast", "observed"))
        columns["Error"] = _errors(own).map(lambda error: percent_change(error, 1))
        if own["low_80"].notna().any():
            columns["80% band"] = own.apply("{0.low_80:,.0f} to {0.high_80:,.0f}".format, axis=1)
    if len(areas) and (areas["area"].nunique() > 1 or not columns):
        by_year = dict(list(areas.groupby("year")))
        errors = {year: f"{_errors(rows).abs().median():.1%}" for year, rows in by_year.items()}
        columns["Typical area's error"] = pd.Series(errors)
        for level in (80, 95) if areas["low_80"].notna().any() else ():
            columns[f"Areas in the {level}% band"] = pd.Series({at: _held(rows, level) for at, rows in by_year.items()})
    if not columns:
        return None
    rows = [[str(year), *cells] for year, *cells in pd.DataFrame(columns).fillna("–").itertuples()]
    note = "The forecast is the earlier run's median. The typical error is the median of the areas' absolute errors."
    return cards.table_card(f"{place}: the earlier forecast against the counts since", ["Year", *columns], rows, note)


def _errors(rows: pd.DataFrame) -> pd.Series:
    return rows["forecast"] / rows["observed"] - 1


def _held(rows: pd.DataFrame, level: int) -> str:
    return f"{rows['observed'].between(rows[f'low_{level}'], rows[f'high_{level}']).sum():,} of {len(rows):,}"
