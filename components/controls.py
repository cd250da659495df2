"""Form controls in the house style."""

import base64
import binascii
from collections.abc import Mapping
from typing import Any, TypeVar

import dash_mantine_components as dmc
from dash import dcc, html, set_props

from data import limits
from engine.errors import InputError

Block = TypeVar("Block", html.Div, html.Details)
_CLOSE: Any = {"aria-label": "Close"}
SMALL: dict[str, Any] = {"size": "xs", "variant": "default"}  # of a button


def options(labels: Mapping[Any, str]) -> list[dict[str, Any]]:
    return [{"value": str(value), "label": label} for value, label in labels.items()]


def select(id: Any, label: str, labels: Mapping[Any, str], value: Any, **properties: Any) -> dmc.Select:
    """Its value is always text, or None."""
    chosen = None if value is None else str(value)
    # Closed lists stay out of the document: hundreds of hidden options slow every redraw.
    style: dict[str, Any] = {"allowDeselect": False, "comboboxProps": {"keepMounted": False}}
    return dmc.Select(id=id, label=label, data=options(labels), value=chosen, **(style | properties))


def number_input(id: Any, label: str, value: float | None, whole: bool = True, **properties: Any) -> dmc.NumberInput:
    """Reports on Enter or on leaving the field. Nothing is clamped, so that an impossible value gets its message."""
    style = {"debounce": True, "hideControls": True, "allowDecimal": not whole, "clampBehavior": "none"}
    return dmc.NumberInput(id=id, label=label, value="" if value is None else value, **(style | properties))


def segments(id: Any, label: str, labels: Mapping[Any, str], value: Any) -> html.Div:
    control = dmc.SegmentedControl(id=id, data=options(labels), value=str(value), fullWidth=True)
    return html.Div([html.Span(label, className="label"), control], role="group", **{"aria-label": label})  # type: ignore[arg-type]


def folded(label: str, *children: Any, open: bool = False, **properties: Any) -> html.Details:
    fields = when_shown(html.Div(list(children), className="fields"))
    return when_shown(html.Details([html.Summary(label), fields], open=open, **properties))


def when_shown(block: Block) -> Block:
    """A fold, or the content of a fold or a tab, which assets/folds.js draws only once it is opened."""
    block._namespace = "cohortiaFolds"
    return block


def row(*children: Any) -> html.Div:
    return html.Div(list(children), className="row")


def upload(id: Any, label: str, multiple: bool = False) -> dcc.Upload:
    """A button that also takes dropped files. `uploaded` reads what it sends."""
    return dcc.Upload(html.Button(label, type="button", className="upload"), id=id, multiple=multiple)


def uploaded(contents: str | list[str], names: str | list[str]) -> dict[str, bytes]:
    """The `contents` and `filename` of an upload control as files by name, within the upload limit."""
    pairs = [(names, contents)] if isinstance(contents, str) else zip(names, contents, strict=True)
    try:
        files = {str(name): base64.b64decode(content.partition(",")[2]) for name, content in pairs}
    except binascii.Error:
        raise InputError("The upload arrived damaged. Try it again.") from None
    limits.UPLOAD_MEGABYTES.check(sum(map(len, files.values())) / limits.MEGABYTE, "The upload")
    return files


def dialogue(id: str, title: str, *fields: Any) -> dmc.Modal:
    return dmc.Modal(html.Div(list(fields), className="fields"), id=id, title=title, closeButtonProps=_CLOSE)


def notify(message: Any, **style: Any) -> None:
    """Within a callback."""
    notification = {"action": "show", "message": message, "closeButtonProps": _CLOSE, **style}
    set_props("notifications", {"sendNotifications": [notification]})
