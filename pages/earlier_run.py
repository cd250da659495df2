"""The card that chooses the earlier run of a forecast: one of the visitor's saved runs, or a file."""

from typing import Any
from urllib.parse import parse_qsl

from dash import Input, State, callback, html, set_props

from components import cards, controls
from data import limits
from engine.errors import InputError
from models.forecast.earlier import earlier_run, kept_of
from models.form import Form
from pages.visitor import visitor
from service import results, run_file, saved
from service.other_runs import stored_earlier, with_inputs_at_hand

_ABOUT = "Give last year's forecast of this place, to see how it did against the counts since, and why this differs."


class EarlierRun:
    """Make one as the app is built, for a page whose settings have `since`."""

    tab = "evidence"

    def __init__(self, page: str) -> None:
        self._id = name = f"{page}-since"
        upload = Input(f"{name}-file", "contents"), State(f"{name}-file", "filename")
        callback(*upload, prevent_initial_call=True)(self._take_file)
        callback(Input(f"{name}-saved", "value"), prevent_initial_call=True)(self._take_saved)
        # A run that was saved since the page opened belongs in the list too.
        tab = Input(f"{page}-tabs", "value", allow_optional=True)  # every page has that dialogue
        callback(tab, Input("save-dialogue", "opened"), prevent_initial_call=True)(self._list_saved)

    def layout(self, form: Form) -> html.Section:
        clearable = {"clearable": True, "clearButtonProps": {"aria-label": "Clear the earlier run"}}
        fields = [
            controls.select(f"{self._id}-saved", "Take a saved run", {}, None),
            controls.upload(f"{self._id}-file", "Or drop in its run file"),
            form("since", labels=_labels(form.settings.since), placeholder="none yet", **clearable),
        ]
        for name, value in _saved_choice().items():
            setattr(fields[0], name, value)
        parts = [html.H2("What changed"), cards.note(_ABOUT), html.Div(fields, className="earlier-run")]
        return html.Section(parts, className="card wide")

    def _list_saved(self, tab: str | None, is_saving: bool) -> None:
        if tab == self.tab and not is_saving:
            set_props(f"{self._id}-saved", _saved_choice())

    def _take_file(self, contents: str | None, name: str) -> None:
        if contents:
            set_props(f"{self._id}-file", {"contents": None})  # so that the same file can be chosen again
            run = run_file.read(controls.uploaded(contents, name)[name], name, limits.RESULT_MEGABYTES)
            self._choose(stored_earlier(kept_of, run, name))

    def _take_saved(self, entry_id: str | None) -> None:
        if entry_id:
            set_props(f"{self._id}-saved", {"value": None})
            entry = saved.own_run(visitor(), entry_id)
            self._choose(stored_earlier(kept_of, with_inputs_at_hand(results.load(entry.run)), f"“{entry.name}”"))

    def _choose(self, since: str) -> None:
        set_props(self._id, {"data": controls.options(_labels(since)), "value": since})


def _saved_choice() -> dict[str, Any]:
    own = [entry for entry in saved.saved_runs(visitor()) if dict(parse_qsl(entry.query)).get("kind") == "forecast"]
    labels = {entry.id: f"{entry.name} (saved {entry.saved[:10]})" for entry in reversed(own)}
    return {"data": controls.options(labels), "disabled": not own, "placeholder": "choose" if own else "none is saved"}


def _labels(since: str | None) -> dict[str, str]:
    try:
        return {since: earlier_run(since).label} if since else {}
    except InputError:
        return {str(since): "A run that is no longer here"}
