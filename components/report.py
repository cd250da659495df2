"""A self-contained HTML report that prints cleanly. It shows the page's own blocks and figures."""

import datetime
import html as markup
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import xarray as xr
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from components import html
from components.cards import bullet_list, result_notices

_ASSETS = Path(__file__).resolve().parents[1] / "assets"
_ATTRIBUTES = {"className": "class", "colSpan": "colspan", "rowSpan": "rowspan", "scope": "scope", "href": "href"}


@dataclass(frozen=True)
class Section:
    heading: str
    items: Sequence[Any]  # figures, HTML elements and paragraphs of text; None is passed over


def report_html(result: xr.Dataset, sections: Sequence[Section], link: str, view: Mapping[str, str]) -> str:
    """`view` holds the page's own parameters, such as the pyramid's year and the series laid over the fans."""
    attrs = result.attrs
    title = ", ".join(filter(None, (attrs["place"], attrs.get("scenario"))))
    notes = [attrs["method"][:1].upper() + attrs["method"][1:] + ".", *attrs.get("method_notes", ())]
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
    figures: list[go.Figure] = []
    dated = html.P(f"Population projection by Cohortia, {datetime.date.today():%d %B %Y}", className="note")
    body = _markup([html.H1(title), dated, *result_notices(attrs)])
    for section in everything:
        if items := [item for item in section.items if item is not None]:
            body += f"<h2>{markup.escape(section.heading)}</h2>" + "".join(_item(item, figures) for item in items)
    # Plotly's encoder escapes <, > and /, so no user's text can close the script.
    drawing = f"cohortiaCharts.drawReport(...{to_json_plotly([figures, dict(view)], engine='json')});"
    scripts = "".join(f"<script>{script}</script>" for script in (get_plotlyjs(), _asset("charts.js"), drawing))
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=760">'
        f'<title>{markup.escape(title)}</title><link rel="icon" href="data:,">'
        f"<style>{_asset('blocks.css')}</style></head>"
        f'<body class="report"><main>{body}</main>{scripts}</body></html>'
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _item(item: Any, figures: list[go.Figure]) -> str:
    if isinstance(item, go.Figure):
        figures.append(item)
        return '<div class="report-chart"></div>'
    return _markup(html.P(item) if isinstance(item, str) else item)


def _markup(node: Any) -> str:
    if node is None:
        return ""
    if not isinstance(node, html.Element):
        is_list = isinstance(node, Iterable) and not isinstance(node, str)
        return "".join(map(_markup, node)) if is_list else markup.escape(str(node))
    tag, properties = node.type.lower(), node.props
    attributes = {name: properties[key] for key, name in _ATTRIBUTES.items() if properties.get(key)}
    if style := properties.get("style"):
        attributes["style"] = ";".join(re.sub("([A-Z])", r"-\1", key).lower() + f":{style[key]}" for key in style)
    written = "".join(f' {name}="{markup.escape(str(value))}"' for name, value in attributes.items())
    return f"<{tag}{written}>" + ("" if tag in ("br", "hr") else f"{_markup(properties.get('children'))}</{tag}>")
