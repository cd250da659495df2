"""The page's layout."""

import dash_mantine_components as dmc
from dash import html

from models.households.settings import HouseholdSettings
from pages.households import form, results, source
from pages.shared.page import Page, Query, from_link, remember, two_columns

_PAGE_RUNS = 20
_TABS = {
    "projection": "Projection",
    "breakdown": "Breakdown",
    "programme": "Programme",
    "persons": "Persons",
    "answers": "Answers",
    "inputs": "Inputs",
}

remember(tab=results.TABS)


def layout(query: Query) -> html.Div:
    # A link that names its runs was written by a run, which leaves the agents out only when it has them all.
    sample = {} if "runs" in query else {"agents": source.PAGE_AGENTS, "runs": _PAGE_RUNS}
    settings, problem = from_link(HouseholdSettings, query, {"input": next(iter(source.examples())), **sample})
    tabs = dmc.Tabs(
        [
            dmc.TabsList([dmc.TabsTab(label, value=name) for name, label in _TABS.items()]),
            *(dmc.TabsPanel(panel, value=name) for name, panel in results.panels(query).items()),
        ],
        id=results.TABS,
        value=query["tab"] if query.get("tab") in _TABS else "projection",
    )
    lead = "Persons in households: they are born, leave home, marry, divorce, move and die."
    shown = [
        *source.data_notice(),
        html.Div(id="households-problems", className="contents"),
        *results.RUN.layout(problem),
        tabs,
    ]
    return two_columns("Households", lead, form.layout(settings), shown)


PAGE = Page("/households", "Households", layout, results.report)
