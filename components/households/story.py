"""One household through the years of the first run."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from dash import html

from components import cards
from components.answers import sentence_case
from components.figure import INK, ORANGE, SKY, Trace, caption, figure

Story = dict[str, Any]

_MARKS = {"was born": "star", "married": "circle", "divorced": "diamond-open", "died": "x"}
_VERBS = {"emigrated": "moved away", "left the household": "moved out", "joined the household": "moved in"}


def titles(result: xr.Dataset) -> dict[int, str]:
    return {
        number: f"{number}. {sentence_case(story['type'])} in {story['area']}"
        for number, story in enumerate(result.attrs["stories"], 1)
    }


def liveliest(result: xr.Dataset) -> int:
    """The number of a story worth opening on: many kinds of event, and not too many people."""
    stories = result.attrs["stories"]
    return 1 + int(
        np.argmax([len({e["what"] for e in story["events"]}) - len(story["members"]) / 8 for story in stories])
    )


def timeline(result: xr.Dataset, number: int) -> go.Figure:
    story = result.attrs["stories"][number - 1]
    names, spells = _names(story), _spells(story, *result["year"].values[[0, -1]].tolist())
    traces: list[Trace] = []
    for sex, label, color in (("female", "Woman or girl at home", ORANGE), ("male", "Man or boy at home", SKY)):
        own = [spell for spell in spells if story["members"][spell[0]]["sex"] == sex]
        bars = {
            "y": [member for member, *_ in own],
            "base": [start for _, start, _ in own],
            "x": [max(end - start, 0.15) for _, start, end in own],
        }
        style = {"type": "bar", "orientation": "h", "width": 0.5, "marker": {"color": color}, "hoverinfo": "skip"}
        traces += [style | bars | {"name": label}] if own else []
    for what, symbol in _MARKS.items():
        events = [event for event in story["events"] if event["what"] == what]
        marks = {"x": [_date(story, event) for event in events], "y": [event["member"] for event in events]}
        style = {"type": "scatter", "mode": "markers", "marker": {"symbol": symbol, "size": 10, "color": INK}}
        traces += (
            [style | marks | {"name": sentence_case(what.removeprefix("was ")), "hoverinfo": "name"}] if events else []
        )
    table = pd.DataFrame(
        [(names[member], start, end) for member, start, end in spells], columns=["person", "from", "to"]
    )
    first, last = result["year"].values[[0, -1]].tolist()
    return figure(
        traces,
        caption(
            result, f"the story of household {number}", "Who lives there, in the first run", note="Simulated persons."
        ),
        table,
        max(30 * len(names), 120),
        barmode="overlay",
        hovermode="closest",
        margin={"l": 110},
        xaxis={"range": [first - 0.3, last + 0.3], "showgrid": True, "tickformat": "d"},
        yaxis={
            "tickvals": list(range(len(names))),
            "ticktext": names,
            "range": [len(names) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
        },
    )


def story_card(result: xr.Dataset, number: int) -> html.Section:
    story = result.attrs["stories"][number - 1]
    first, last = result["year"].values[[0, -1]].tolist()
    letters = [name.partition(",")[0] for name in _names(story)]

    def who(members: list[int], date: float) -> str:
        return _listed([f"{letters[at]} ({max(int(date - story['members'][at]['born']), 0)})" for at in members])

    def at_home(year: int) -> list[int]:
        return [at for at, member in enumerate(story["members"]) if year in member["years"]]

    rows = [[str(first), f"{who(at_home(first), first)} at home, in {story['area']}."]]
    for year, events in groupby(story["events"], lambda event: int(event["date"])):
        sentences = []
        for (what, area), alike in groupby(events, lambda event: (event["what"], event["area"])):
            members = list(alike)
            verb = f"moved to {area}" if what == "entered the area" else _VERBS.get(what, what)
            subject = who([event["member"] for event in members], members[0]["date"]).replace(
                " (0)" * (what == "was born"), ""
            )
            sentences.append(
                f"{subject} {verb.replace('was', 'were') if what == 'was born' and len(members) > 1 else verb}."
            )
        rows.append([str(year), " ".join(sentences)])
    rows.append(
        [str(last), f"{who(at_home(last), last)} at home." if at_home(last) else "The household is no longer there."]
    )
    table = html.Div(
        cards.table(["Year", "What happened (ages in brackets)"], rows, "The story"), className="prose-table"
    )
    return cards.card(f"Household {number}, year by year", table, wide=True)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _names(story: Story) -> list[str]:
    return [
        f"{chr(ord('A') + at % 26)}{at // 26 or ''}, born {int(member['born'])}"
        for at, member in enumerate(story["members"])
    ]


def _date(story: Story, event: dict[str, Any]) -> float:
    return story["members"][event["member"]]["born"] if event["what"] == "was born" else event["date"]


def _spells(story: Story, first: int, last: int) -> list[tuple[int, float, float]]:
    """Each stretch that a member lives in the household."""
    since: dict[int, float] = {at: first for at, member in enumerate(story["members"]) if first in member["years"]}
    spells = []
    for event in story["events"]:
        if event["what"] in ("was born", "joined the household"):
            since[event["member"]] = _date(story, event)
        elif event["what"] in ("died", "emigrated", "left the household") and event["member"] in since:
            start = since.pop(event["member"])
            spells.append((event["member"], start, max(start, event["date"])))
    return sorted([*spells, *((member, start, last) for member, start in since.items())])
