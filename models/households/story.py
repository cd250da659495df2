"""One household through the years of the first run."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.answers import sentence_case
from components.figure import INK, ORANGE, SKY, Trace, caption, figure
from components.formatting import in_a_row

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


def story_card(result: xr.Dataset, number: int) -> html.Element:
    story = result.attrs["stories"][number - 1]
    first, last = result["year"].values[[0, -1]].tolist()
    founders, remaining = (
        [at for at, member in enumerate(story["members"]) if year in member["years"]] for year in (first, last)
    )
    opening = [f"{_letter(at)} ({_age(story, at, first)}, {story['members'][at]['role']})" for at in founders]
    rows = [["Start", f"{in_a_row(opening)} at home, in {story['area']}."]]
    for year, events in groupby(story["events"], lambda event: int(event["date"])):
        rows.append([str(year), _sentences(story, list(events))])
    closing = [f"{_letter(at)} ({_age(story, at, last)})" for at in remaining]
    rows.append(["End", f"{in_a_row(closing)} at home." if closing else "The household is no longer there."])
    table = cards.table(["Year", "What happened (ages in brackets)"], rows, "The story")
    return cards.card(f"Household {number}, year by year", html.Div(table, className="prose-table"), wide=True)


def _sentences(story: Story, events: list[dict[str, Any]]) -> str:
    """One year's events, with those who did the same in one sentence."""
    deeds: dict[int, list[str]] = {}
    for event in events:
        what = event["what"]
        verb = f"moved to {event['area']}" if what == "entered the area" else _VERBS.get(what, what)
        deeds.setdefault(event["member"], []).append(verb)
    doers: dict[str, list[str]] = {}
    for at, verbs in deeds.items():
        age = "" if "was born" in verbs else f" ({_age(story, at, events[0]['date'])})"
        doers.setdefault(in_a_row(verbs), []).append(_letter(at) + age)
    return " ".join(
        f"{in_a_row(who)} {what.replace('was born', 'were born') if len(who) > 1 else what}."
        for what, who in doers.items()
    )


def _age(story: Story, at: int, date: float) -> int:
    return max(int(date - story["members"][at]["born"]), 0)


def _letter(at: int) -> str:
    return f"{chr(ord('A') + at % 26)}{at // 26 or ''}"


def _names(story: Story) -> list[str]:
    return [f"{_letter(at)}, born {int(member['born'])}" for at, member in enumerate(story["members"])]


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
