"""The frame around every page: the menu, the dialogues that pages share, and the choice of page by its address."""

import logging
from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    get_relative_path,
    html,
    strip_relative_path,
)

from components.areas.reading import error_cards
from components.controls import notify
from components.figure import FONT
from data.waiting import NotYet
from engine.errors import InputError
from pages import overlay, saving
from pages.site import PAGES

_BLUES = ["#eaf4fb", "#d5e8f5", "#a9d0ea", "#79b6df", "#56a0d4", "#2f88c4", "#0065a0", "#00588c", "#004b78", "#003d62"]
_THEME: Any = {"fontFamily": FONT, "primaryColor": "blue", "colors": {"blue": _BLUES}, "defaultRadius": 6}

logger = logging.getLogger("cohortia")


def shell() -> dmc.MantineProvider:
    return dmc.MantineProvider(
        [
            dcc.Location(id="address"),
            html.Header([html.Div(id="masthead", className="contents"), saving.file_button()], className="masthead"),
            html.Div(id="preparing", className="preparing", role="status"),
            html.Main(id="page"),
            dmc.NotificationContainer(id="notifications"),
            *overlay.dialogue(),
            *saving.dialogue(),
        ],
        theme=_THEME,
        forceColorScheme="light",
    )


@callback(
    Output("masthead", "children"),
    Output("page", "children"),
    Output("overlays", "data"),
    Input("address", "pathname"),
    State("address", "search"),
)
def open_page(pathname: str, search: str) -> tuple[Any, Any, str | None]:
    path = "/" + (strip_relative_path(pathname) or "")
    query = dict(parse_qsl((search or "").removeprefix("?")))
    # Plain links load each page afresh, so no page is left following another's run.
    current: dict[str, Any] = {"aria-current": "page"}
    links = [
        html.A(page.name, href=get_relative_path(own), **(current if own == path else {}))
        for own, page in PAGES.items()
    ]
    masthead = [
        html.A("Skip to the results", href="#results", className="skip"),
        html.A("Cohortia", href=get_relative_path("/"), className="name"),
        html.Nav(links),
    ]
    try:
        if path not in PAGES:
            raise InputError("There is no page at this address. Choose one from the menu.")
        content = PAGES[path].layout(query)
    except InputError as error:
        heading = html.H1("One moment" if isinstance(error, NotYet) else "Nothing to show")
        content = html.Div([heading, *error_cards(error)], className="page", id="results")
    return masthead, content, query.get("overlays")


def tell_of_error(error: Exception) -> None:
    """What a visitor sees when a callback fails."""
    if not isinstance(error, InputError):
        logger.error("A page's callback failed.", exc_info=error)
        error = InputError("Something went wrong on the server. Reload to try again.")
    notify(str(error), id="error", color="red", autoClose=False)


clientside_callback(ClientsideFunction("shell", "title"), Input("masthead", "children"), prevent_initial_call=True)
