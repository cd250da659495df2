"""Self-contained HTML that prints cleanly, from the page's own blocks and figures."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import xarray as xr

from components import html
from components.cards import bullet_list, result_notices
from components.formatting import sentence_case

_ASSETS = Path(__file__).resolve().parents[1] / "assets"
_ATTRIBUTES = ("className", "colSpan", "rowSpan", "scope", "href", "src", "alt")


@dataclass(frozen=True)
class Section:
    heading: str
    items: Sequence[Any]  # figures, HTML elements and paragraphs of text; None is passed over


def report_html(result: xr.Dataset, sections: Sequence[Section], link: str, view: Mapping[str, str]) -> str:
    """`view` holds the page's own parameters, such as the pyramid's year and the series laid over the fans."""
    attrs = result.attrs
    title = ", ".join(filter(None, (attrs["place"], attrs.get("scenario"))))
    notes = [sentence_case(attrs["method"]) + ".", *attrs.get("method_notes", ())]
    notes += [attrs["interval_note"]] if attrs.get("interval", "none") != "none" else []
    reproduce = [
        html.P(["Link: ", html.A(link, href=link)]),
        html.P(["Command: ", html.Code(attrs["command"])]),
        f"Seed {attrs['seed']}, engine version {attrs['engine_version']}.",
    ]
    everything = [
        Section("Assumptions", [bullet_list(attrs["assumptions"])] if attrs.get("assumptions") else []),
        *sections,
        Section("Method", [bullet_list(notes)]),
        Section("Sources", [attrs["source"] + "."]),
        Section("Reproduce this run", reproduce),
    ]
    dated = html.P(f"Population projection by Cohortia, {datetime.date.today():%d %B %Y}", className="note")
    blocks = [html.H1(title), dated, *result_notices(attrs)]
    for section in everything:
        if items := [html.P(item) if isinstance(item, str) else item for item in section.items if item is not None]:
            blocks += [html.H2(section.heading), *items]
    from plotly.io.json import to_json_plotly  # slow to import, and only this needs them
    from plotly.offline import get_plotlyjs

    figures = [block for block in blocks if isinstance(block, go.Figure)]
    # Plotly's encoder escapes <, > and /, so no user's text can close the script.
    drawing = f"cohortiaCharts.drawReport(...{to_json_plotly([figures, dict(view)], engine='json')});"
    return html_file(title, blocks, scripts=(get_plotlyjs(), _asset("charts.js"), drawing))


def html_file(title: str, blocks: Sequence[Any], style: str = "", scripts: Sequence[str] = ()) -> str:
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=760">'
        f'<title>{escape(title)}</title><link rel="icon" href="data:,"><style>{_asset("blocks.css")}{style}</style>'
        f'</head><body class="report"><main>{markup(blocks)}</main>'
        f"{''.join(f'<script>{script}</script>' for script in scripts)}</body></html>"
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def markup(node: Any) -> str:
    if node is None:
        return ""
    if isinstance(node, go.Figure):
        return '<div class="report-chart"></div>'
    if not isinstance(node, html.Element):
        is_list = isinstance(node, Iterable) and not isinstance(node, str)
        return "".join(map(markup, node)) if is_list else escape(str(node))
    tag, properties = node.type.lower(), node.props
    attributes = {key.removesuffix("Name").lower(): properties[key] for key in _ATTRIBUTES if properties.get(key)}
    if style := properties.get("style"):
        attributes["style"] = ";".join(re.sub("([A-Z])", r"-\1", key).lower() + f":{style[key]}" for key in style)
    written = "".join(f' {name}="{escape(str(value))}"' for name, value in attributes.items())
    return f"<{tag}{written}>" + ("" if tag in ("br", "hr", "img") else f"{markup(properties.get('children'))}</{tag}>")
