"""HTML elements that Dash can show, made without importing Dash. Any tag is a function here, as in `html.Div(...)`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

HTML = "dash_html_components"


@dataclass(frozen=True)
class Element:
    type: str
    props: dict[str, Any]
    namespace: str = HTML

    def to_plotly_json(self) -> dict[str, Any]:
        return vars(self)


def __getattr__(tag: str) -> Callable[..., Element]:
    if not tag[0].isupper():
        raise AttributeError(tag)
    return lambda children=None, **props: Element(tag, {"children": children, **props})
