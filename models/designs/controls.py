"""The sidebar of the Designs page."""

from typing import Any

from dash import get_relative_path, html

from data import wpp
from models.country import un_controls
from models.designs.published_errors import PUGA_GONZALEZ_AGENTS
from models.form import Form, Sidebar

_PAPERS = {
    "Bacon et al. 2023": "country=NOR&revision=2019&draws=nearest&agents=100000",
    "Puga-Gonzalez et al. 2022": f"country=NOR&revision=2019&agents={PUGA_GONZALEZ_AGENTS}&runs=1000",
}


def _layout(form: Form) -> list[Any]:
    links = [html.Li(html.A(paper, href=get_relative_path(f"/designs?{link}"))) for paper, link in _PAPERS.items()]
    papers = html.Div([html.Span("Use a paper's settings", className="label"), html.Ul(links)])
    return [un_controls.country(form), un_controls.more(form), *[papers] * wpp.is_ready(2019)]


SIDEBAR = Sidebar(_layout, un_controls.adjust, values=un_controls.as_settings)
