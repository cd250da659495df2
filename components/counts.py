"""What was read from a table of counts, to be looked at before anything runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from components import cards, html
from data.counts import Counts
from data.counts.account import ages_line, years_line
from data.counts.choices import listed
from data.tables.ages import OPEN, age_label

TIDY_ROWS = 13
_CELL_WIDTH = 28


def counts_cards(counts: Counts, year: int | None = None) -> list[html.Element]:
    people = counts.people()
    year = year if year in people else max(people)
    regions = len(set(counts.regions) - {""})
    named = "not named" if counts.areas == ("all",) else listed(counts.names, 2).replace('"', "")
    sexes = "women and men" if "both" not in set(counts.table["sex"].unique()) else "both sexes together"
    kind, _, span = ages_line(counts).partition(", ")
    years, _, projected = years_line(counts).partition("; ")
    figures = [
        ("People", f"{people[year]:,.0f}", f"in {year}, {sexes}" if year else sexes),
        ("Areas", f"{len(counts.areas):,}", named + f", in {regions:,} regions" * (regions > 1)),
        ("Years", years.partition(", ")[0].capitalize(), projected or years.partition(", ")[2]),
        ("Ages", span or kind.capitalize(), kind if span else ""),
    ]
    return [
        cards.key_figures(figures),
        *map(cards.notice, counts.warnings),
        _raw_card(counts),
        _tidy_card(counts),
        *([] if kind == "all together" else [_pyramid_card(counts, year)]),
        _left_out_card(counts),
    ]


def untold(remarks: Sequence[str], counts: Counts | None) -> list[str]:
    """The remarks that the cards of these counts don't show already."""
    told = tuple(remark[1:] for remark in counts.remarks()) if counts else ()
    return [remark for remark in remarks if not remark.endswith(told)]


def _rows(header: list[str], rows: list[list[Any]], label: str) -> html.Element:
    return html.Div(cards.table(header, rows, label), className="sample")


def _raw_card(counts: Counts) -> html.Element:
    letters = [chr(ord("A") + at) for at in range(len(counts.raw[0]))]
    rows = [
        [
            str(number),
            *(html.Td(cell[: _CELL_WIDTH - 1] + "…" if len(cell) > _CELL_WIDTH else cell, title=cell) for cell in row),
        ]
        for number, row in enumerate(counts.raw, 1)
    ]
    more = len(counts.sources) - 1
    source = counts.sources[0] + f", and {more:,} more like it" * bool(more)
    return cards.card("As in your file", _rows(["Row", *letters], rows, "The file's first rows"), cards.note(source))


def _tidy_card(counts: Counts) -> html.Element:
    first = counts.first(TIDY_ROWS + 1)
    table = first.tidy().drop(columns=["year"] * (not counts.years) + ["area"] * (counts.areas == ("all",)))
    if "area" in table:
        table["area"] = [counts.names[at] for at in table["area"].cat.codes]
    table["count"] = [f"{count:,.10g}" for count in table["count"]]
    rows = _rows(
        [str(name).capitalize() for name in table], table.astype(str).to_numpy().tolist(), "The first rows as read"
    )
    return cards.card("As read", rows, cards.note(f"{len(counts.table):,} rows in all"))


def _pyramid_card(counts: Counts, year: int) -> html.Element:
    """Bars are people per year of age, so that bands of any width compare."""
    table = counts.table[counts.table["year"] == year]
    is_single = (table["age"] == table["age_to"]).mean() > 0.5
    first = np.minimum(table["age"] // 5 * 5, 100) if is_single else table["age"]
    people = table.groupby([first, "sex"], observed=False)["count"].sum().unstack()
    starts = people.index.to_numpy()
    widths = np.diff(starts, append=starts[-1] + 10)
    ends = [*(starts[1:] - 1), OPEN if (table["age_to"] == OPEN).any() else table["age_to"].max()]
    sides = {sex: (people[sex] + people["both"] / 2).to_numpy() for sex in ("male", "female")}
    widest = max((side / widths).max() for side in sides.values()) or 1.0
    together = bool(people["both"].any())

    def bar(sex: str, at: int) -> html.Element:
        width = {"width": f"{sides[sex][at] / widths[at] / widest:.1%}"}
        shown = sides[sex][at] * (2 if together else 1)
        return html.Div(html.Div(style=width, className="both" if together else sex), title=f"{shown:,.0f}")

    rows = [
        html.Div([bar("male", at), html.Span(age_label(starts[at], ends[at])), bar("female", at)])
        for at in reversed(range(len(starts)))
    ]
    legend = html.Div([html.Span(word) for word in (("", "Age", "") if together else ("Men", "Age", "Women"))])
    heading = "People by age" + " and sex" * (not together) + f", {year}" * bool(year)
    drawing = html.Div([legend, *rows], className="small-pyramid", role="img", **{"aria-label": heading})
    return cards.card(heading, drawing, cards.note("All areas together. Each bar is people per year of age."))


def _left_out_card(counts: Counts) -> html.Element:
    rows = [html.Li([html.Strong(what), f": {why}"]) for what, why in counts.left_out]
    notes = [cards.note(note) for note in counts.notes if note not in counts.warnings]
    return cards.card("Left out, and why", html.Ul(rows) if rows else cards.note("Nothing was left out."), *notes)
