"""The button that runs the low, principal and high variants, saves them and opens them in Compare."""

from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, get_relative_path, html, no_update, set_props

from components import cards
from engine.errors import InputError
from models.catalogue import parse_settings
from models.country.scenario import PRESETS
from models.settings import RunSettings
from pages.run_panel import Request, RunPanel
from pages.visitor import visitor
from service import runs, saved
from service.broker import BROKER_ERRORS

VARIANTS = {"Principal": "medium", "Low": "low-population", "High": "high-population"}
_POLL_MILLISECONDS = 500
_ABOUT = (
    "Low and high move fertility, life expectancy and migration together, in place of any paths of your own. "
    "All three keep the other settings, and join your saved runs."
)


def variants_of(stored: dict[str, Any]) -> dict[str, RunSettings]:
    """A scenario's base population is no assumption about the future, and so stays."""
    base = {"population": (stored.get("scenario") or {}).get("population")}
    return {
        name: parse_settings(stored | {"scenario": PRESETS[preset].model_dump(mode="json") | base})
        for name, preset in VARIANTS.items()
    }


class VariantsButton:
    """Make one as the app is built, for a page whose settings have a `scenario`."""

    tab = "assumptions"  # on a page without it, the button stands in the sidebar

    def __init__(self, page: str, run: RunPanel) -> None:
        self._id = name = f"{page}-variants"
        # Of two polls under way, the page takes only the later one's reply, so each must stand alone.
        callback(
            Output(f"{name}-poll", "disabled"),
            Input(name, "n_clicks"),
            Input(f"{name}-poll", "n_intervals"),
            run.requested,
            State(f"{name}-asked", "data"),
            State(f"{page}-view-areas", "value", allow_optional=True),
            prevent_initial_call=True,
        )(self._follow)

    def card(self) -> html.Section:
        return html.Section([html.H2("Variants"), self.layout()], className="card wide")

    def layout(self) -> html.Div:
        button = dmc.Button("Compare low, principal and high", id=self._id, variant="light", size="xs")
        news = html.Div(id=f"{self._id}-news", role="status")
        return html.Div([button, news, cards.note(_ABOUT)], className="variants")

    def poll(self) -> list[Any]:
        """These go outside the tabs, so that the runs are followed whichever is open."""
        return [dcc.Store(f"{self._id}-asked"), dcc.Interval(f"{self._id}-poll", _POLL_MILLISECONDS, True)]

    def _follow(self, clicks: int, polls: int, request: Request, asked: Any, areas: list[str] | None) -> Any:
        """Whether the polling ends."""
        is_pressed = self._id in ctx.triggered_prop_ids.values()
        if is_pressed and "settings" not in request:
            return self._end("There is no run to vary yet. Put right what the page asks for, and press again.")
        if not is_pressed and request.get("settings") != asked:
            return self._end("The settings changed, so the variants were stopped. Press again for the new ones.")
        try:
            link = self._advance(variants_of(request["settings"]))
        except InputError as error:
            return self._end(str(error))
        except BROKER_ERRORS:
            return self._end("The queue cannot be reached. Press again when it is back.")
        if link:
            link += "&" + urlencode({"areas": ",".join(areas)}) if areas else ""
            set_props("leave-for", {"data": get_relative_path(link)})
            return self._end("")
        if is_pressed:
            set_props(f"{self._id}-asked", {"data": request["settings"]})
        return False if is_pressed else no_update

    def _advance(self, variants: dict[str, RunSettings]) -> str:
        """Compare's link once all have run. They go one by one, and so take one place in the queue."""
        done: dict[str, str] = {}
        for name, settings in variants.items():
            status = runs.request(settings, visitor())
            if status.state == "failed":
                runs.withdraw(status.run, visitor())
                raise InputError(f"{name}: {status.message}")
            if status.state != "finished":
                words = "waiting for a worker" if status.state == "no-worker" else f"{status.fraction:.0%}"
                self._tell(cards.note(f"Running {name.lower()}, {len(done) + 1} of {len(variants)}: {words}"))
                return ""
            done[name] = status.run
        entries = [saved.save_once(visitor(), run, name, any_name=False) for name, run in done.items()]
        return "/compare?runs=" + ",".join(entry.id for entry in entries)

    def _end(self, message: str) -> bool:
        self._tell(cards.notice(message) if message else None)
        return True

    def _tell(self, news: Any) -> None:
        set_props(f"{self._id}-news", {"children": news})
